"""Reading the trees that Chartwood's own commands write as JSON, an object on each line.

An object of `parse` is {"parses": [{"tree": "(S ...)"}, ...]}, and one of `trees` is {"tree": "(S ...)"}.
An empty list of parses and a tree of null stand for a sentence without a parse.
"""

import json
from collections.abc import Iterable, Iterator

from chartwood.base.errors import InputError
from chartwood.forest.tree import Tree
from chartwood.treebank.located import Located, OnMalformed

_EXPECTED = 'expected a line of JSON such as {"tree": "(S (N dogs) (V sleep))"}'


def begins_objects(line: str) -> bool:
    """Whether a file that begins with this line holds JSON objects."""
    return line.lstrip().startswith('{"')


def object_trees(lines: Iterable[tuple[int, str]], name: str, malformed: OnMalformed) -> Iterator[Located]:
    """The trees in the numbered lines of the file `name`."""
    for number, line in lines:
        try:
            trees = _trees_of(line)
        except InputError as error:
            malformed(InputError(f"{name}:{number}: {error}"))
            continue
        for tree in trees:
            yield Located(name, number, number, tree, in_brackets=False)


def _trees_of(line: str) -> list[Tree | None]:
    try:
        sentence = json.loads(line)
        texts = [parse["tree"] for parse in sentence.get("parses", [sentence])]
    except (ValueError, RecursionError, AttributeError, KeyError, TypeError):
        raise InputError(_EXPECTED) from None
    if texts in ([], [None]):
        return [None]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(_EXPECTED)
    # An escape in JSON can spell half of a character, which no output could hold.
    return [Tree.from_string(text.encode(errors="replace").decode()) for text in texts]
