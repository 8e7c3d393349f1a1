"""What the reader of each notation gives: a tree, and where it stands."""

from collections.abc import Callable
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.forest.tree import Tree

# A reader gives this function the error of each tree that it cannot read. The function may raise it.
OnMalformed = Callable[[InputError], None]


class Located(NamedTuple):
    file: str
    line: int  # on which the tree begins
    last_line: int
    tree: Tree | None  # None for a sentence without a parse, such as (())
    labelled: bool = True  # whether its outer bracket had a label
    in_brackets: bool = True  # and not in JSON

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"
