"""The quick reader of plain files gives what the full reader gives, or leaves the file to it."""

import random

import pytest

from chartwood.parser.grammar.formats.lines import numbered
from chartwood.parser.grammar.formats.plain_nltk import read_plain_nltk
from chartwood.parser.grammar.formats.reading import read

CATEGORIES = "S NP VP TOP x _ X1 VP/NP NP^S A-B A-- A- e5 R1 p start eps Né".split()
WORDS = (
    """'owls' "'s" "o'clock" '.' ';' ',' '->' '--' '//' '0.5' 'S' 'ε' '<a>' ':' '?' "'" "''" 'é'""".split()
)
WORDS += "'$' '%' '+' '@' '``' '(' ')' '(a)' '/?x' '50%'".split()
WEIGHTS = ["[0.5]", "[1.0]", "[0.0]", "[0.125]", "[1.5]"]
OTHER_LINES = ["", "  ", "#", "# a remark", "#S -> NP", "# 0.5", "# a : b ;", "%start S", "% start NP"]
ODD_FIELDS = [
    *"| \\ # -> ; . , * ε [2] [0.5] (S) S* *S* 'a '::=' lost // % 0.5 S[n=1] 'a'|'b' → S->NP".split(),
    "\n",
]


def random_file(chance):
    """A plain file, which one time in three has an odd field put in somewhere."""
    categories = chance.sample(CATEGORIES, chance.randint(1, 5))
    symbols = (
        categories
        + chance.sample(CATEGORIES, chance.randint(0, 2))
        + chance.sample(WORDS, chance.randint(1, 4))
    )
    share_with_weight = chance.choice([0, 0.5, 1])
    fields = []
    for lhs in categories + chance.choices(categories, k=chance.randrange(4)):
        if chance.random() < 0.3:
            fields += [chance.choice(OTHER_LINES), "\n"]
        fields += [lhs, "->"]
        for alternative in range(chance.randint(1, 3)):
            if alternative > 0:
                fields.append(chance.choice(["|", "|", "\n|", "\\\n |", "\n# a remark\n|"]))
            fields += chance.choices(symbols, k=chance.randint(1, 3))
            if chance.random() < share_with_weight:
                fields.append(chance.choice(WEIGHTS))
        fields.append("\n")
    if chance.random() < 1 / 3:
        fields.insert(chance.randint(0, len(fields)), chance.choice(ODD_FIELDS))
    return chance.choice([" ", " ", "\t", "  "]).join(fields)


@pytest.mark.parametrize("seed", range(10))
def test_both_readers_give_the_same_draft(seed):
    chance = random.Random(seed)
    texts = [random_file(chance) for _ in range(50)]
    drafts = {text: draft for text in texts if (draft := read_plain_nltk(text, "g"))}
    assert len(drafts) > 20
    for text, draft in drafts.items():
        for format in (None, "nltk"):
            assert draft == read([numbered(text.split("\n"), "g")], [], format), text


@pytest.mark.parametrize(
    "text",
    [
        "S -> S S",  # nothing shows how words are written
        "S -> 'a' |",
        "S -> 'a' \\\nS -> 'b'",
        "| 'a'\nS -> 'b'",
        "'a' -> 'b'",
        "#JSGF V1.0;\nS -> 'a'",
        "S -> 'a'\n# -> '#'",
    ],
)
def test_anything_unusual_is_left_to_the_full_reader(text):
    assert read_plain_nltk(text, "g") is None


def test_the_full_reader_finds_the_arrow_though_most_weights_are_on_further_lines():
    text = "S -> 'a' [0.2] \\\n | 'b' [0.3]\n | T [0.5]\nT -> 'c' [0.5]\n | 'd' [0.5]"
    draft = read([numbered(text.split("\n"), "g")], [], None)
    assert [entry.weight for entry in draft.entries] == [0.2, 0.3, 0.5, 0.5, 0.5]
