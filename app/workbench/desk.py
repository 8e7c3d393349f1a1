"""The files and grammars that one workbench has. The page can name nothing else."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, each_path, name_of
from chartwood.parser.grammar.loading import bundled, is_latent, located
from chartwood.workbench.documents import Document

_FIRST = "viking.pcfg"
_EXAMPLES = {
    "english.pcfg": "time flies like an arrow",
    "english-wide": "The police shot the rioters with guns.",
}


class Files(NamedTuple):
    """One grammar's files, as numbers of documents."""

    rules: list[int]
    lexicons: list[int]


class Desk:
    """With no grammar named it has all the bundled ones."""

    def __init__(
        self, names: Sequence[str], lexicons: Sequence[str], tests: str | None, encoding: str | None
    ) -> None:
        self.documents: list[Document] = []
        self.grammars: dict[str, Files] = {}
        self._examples: dict[str, str] = {}
        words = [
            self._add(Document(path, path, name_of(path), encoding, True)) for path in each_path(lexicons)
        ]
        if names:
            rules = [self._grammar(name, encoding) for name in each_path(names)]
            self.grammars[self.documents[rules[0]].name] = Files(rules, words)
        for name, path in () if names else sorted(bundled().items(), key=lambda item: item[0] != _FIRST):
            number = self._bundled(path, name.removesuffix(".chartwood"))
            self.grammars[self.documents[number].name] = Files([number], words)
        self.tests = None if tests is None else self._add(Document(tests, tests, tests, encoding, True))
        if self.tests is not None and not self.documents[self.tests].editable:
            raise InputError(f"{tests}: too large for the workbench: chartwood check --sentences takes it")

    def _add(self, document: Document) -> int:
        for other in self.documents:
            if other.path.samefile(document.path):
                raise InputError(f"{document.name}: the file is named twice")
        self.documents.append(document)
        return len(self.documents) - 1

    def _grammar(self, source: PathLike, encoding: str | None) -> int:
        path, name = located(source)
        return (
            self._add(Document(path, path, name, encoding, True))
            if path == source
            else self._bundled(path, name)
        )

    def _bundled(self, path: PathLike, name: str) -> int:
        document = Document(name if not is_latent(path) else path, path, name, None, False)
        quoted = re.match(r'#.*?"(.+?)(?: \.\.\.)?"', document.read().text or "")
        self._examples[name] = _EXAMPLES.get(name) or (quoted[1] if quoted else "")
        return self._add(document)

    def described(self) -> dict[str, Any]:
        return {
            "documents": [
                {
                    "name": each.name,
                    "key": str(each.path),
                    "editable": each.editable,
                    "savable": each.savable,
                    "latent": each.latent,
                }
                for each in self.documents
            ],
            "grammars": [
                {"name": name, "documents": [*rules, *lexicons], "example": self._examples.get(name, "")}
                for name, (rules, lexicons) in self.grammars.items()
            ],
            "tests": self.tests,
        }
