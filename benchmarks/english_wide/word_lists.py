"""The published word lists that the build needs, read from the npm packages that package.json names."""

import json
import re
from pathlib import Path
from typing import NamedTuple

# cuss rates each word: 0 is unlikely to be meant as an offence, 1 may be, and 2 is likely to be.
_CUSS_ENTRY = re.compile(r"""^ +['"]?(.+?)['"]?: [12],?$""", re.MULTILINE)


class WordLists(NamedTuple):
    """Both lists are in small letters."""

    offensive: frozenset[str]  # words and phrases
    dictionary: frozenset[str]  # ordinary English words with their inflections, and no names


def read_word_lists(node_modules: Path) -> WordLists:
    def text(name: str) -> str:
        return (node_modules / name).read_text("utf-8").lower()

    offensive = [
        *_CUSS_ENTRY.findall(text("cuss/index.js")),
        *text("@coffeeandfun/google-profanity-words/data/en.txt").splitlines(),
        *json.loads(text("naughty-words/en.json")),
        *json.loads(text("profane-words/words.json")),
    ]
    return WordLists(frozenset(offensive), frozenset(text("word-list/words.txt").split()))
