"""The files and grammars that one workbench offers, which are called its "desk".

The page names a file only by its number here, and never by a path. So it can reach no other file.
"""

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, each_path, name_of
from chartwood.parser.grammar.loading import bundled, is_latent, located
from chartwood.workbench.documents import Document

_FIRST_GRAMMAR = "viking.pcfg"  # the bundled grammar that the page opens with
_ONLY_BY_NAME = "english-neural.chartwood"  # it needs an extra and a download, which a click should not start

# Most bundled grammars quote an example sentence in their first line. These are for the others.
_EXAMPLES = {
    "english.pcfg": "time flies like an arrow",
    "english-wide": "The police shot the rioters with guns.",
}
_QUOTED_EXAMPLE = re.compile(
    r"""
    \# .*?                  # a comment,
    " (?P<sentence> .+? )   # the first quotation in it,
    (?: [ ]\.\.\. )? "      # without any dots at its end
    """,
    re.VERBOSE,
)


class Files(NamedTuple):
    """One grammar's files, as their numbers in `Desk.documents`."""

    rules: list[int]
    lexicons: list[int]


class Desk:
    """The grammar that `names` make up together or, if there are no names, each of the bundled ones.

    `documents` are all the files, `grammars` says by name which of them each grammar has, and `tests` is the
    number of the file of test sentences, if there is one.
    """

    def __init__(
        self, names: Sequence[str], lexicons: Sequence[str], tests: str | None, encoding: str | None
    ) -> None:
        self.documents: list[Document] = []
        self.grammars: dict[str, Files] = {}
        self.tests: int | None = None
        self._encoding = encoding
        self._examples: dict[str, str] = {}
        lexicon_numbers = [self._add_users_file(path, name_of(path)) for path in each_path(lexicons)]
        if names:
            self._offer([self._add_grammar(name) for name in each_path(names)], lexicon_numbers)
        else:
            for name, path in _bundled_in_order():
                self._offer([self._add_bundled(path, name.removesuffix(".chartwood"))], lexicon_numbers)
        if tests is not None:
            self.tests = self._add_users_file(tests, tests, is_new=_is_missing(tests))
            if not self.documents[self.tests].editable:
                raise InputError(
                    f"{tests}: too large for the workbench: chartwood check --sentences takes it"
                )

    def _offer(self, rules: list[int], lexicons: list[int]) -> None:
        """Make a grammar of these documents, under the name of the first."""
        self.grammars[self.documents[rules[0]].name] = Files(rules, lexicons)

    def _add(self, document: Document) -> int:
        """Add a document, and return its number."""
        for other in self.documents:
            if _is_same_file(other, document):
                raise InputError(f"{document.name}: the file is named twice")
        self.documents.append(document)
        return len(self.documents) - 1

    def _add_grammar(self, source: PathLike) -> int:
        """Add the grammar file that `source` names: a path, the name of a bundled grammar, or a new file."""
        if _is_missing(source) and not _is_bundled_name(source):
            return self._add_users_file(source, name_of(source), is_new=True)
        path, name = located(source)
        if path == source:
            return self._add_users_file(path, name)
        return self._add_bundled(path, name)

    def _add_users_file(self, path: PathLike, name: str, is_new: bool = False) -> int:
        return self._add(Document(path, path, name, self._encoding, savable=True, is_new=is_new))

    def _add_bundled(self, path: PathLike, name: str) -> int:
        source = path if is_latent(path) else name
        document = Document(source, path, name, encoding=None, savable=False)
        if name in _EXAMPLES:
            self._examples[name] = _EXAMPLES[name]
        elif quoted := _QUOTED_EXAMPLE.match(document.read().text or ""):
            self._examples[name] = quoted["sentence"]
        return self._add(document)

    def described(self) -> dict[str, Any]:
        """Return the desk as data for the page."""
        documents = [
            {
                "name": document.name,
                "key": str(document.path),
                "editable": document.editable,
                "savable": document.savable,
                "latent": document.latent,
            }
            for document in self.documents
        ]
        grammars = [
            {"name": name, "documents": [*rules, *lexicons], "example": self._examples.get(name, "")}
            for name, (rules, lexicons) in self.grammars.items()
        ]
        return {"documents": documents, "grammars": grammars, "tests": self.tests}


def _is_missing(path: PathLike) -> bool:
    """Whether a file could be made under this name. A pattern that matches nothing is a mistake instead."""
    is_pattern = any(sign in os.fspath(path) for sign in "*?")
    return not is_pattern and not os.path.lexists(path)


def _is_bundled_name(source: PathLike) -> bool:
    return any(os.fspath(source) in (name, path.stem) for name, path in bundled().items())


def _is_same_file(one: Document, other: Document) -> bool:
    if one.is_new or other.is_new:
        return one.path.resolve() == other.path.resolve()
    return one.path.samefile(other.path)


def _bundled_in_order() -> list[tuple[str, PathLike]]:
    """Return each bundled grammar's name and path, with the one that the page opens with first."""
    others = {name: path for name, path in bundled().items() if name != _ONLY_BY_NAME}
    first = others.pop(_FIRST_GRAMMAR)
    return [(_FIRST_GRAMMAR, first), *others.items()]
