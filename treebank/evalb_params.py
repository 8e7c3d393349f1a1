"""The settings of the scoring program EVALB (Sekine and Collins), and its .prm files, which hold them."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, name_of, read_lines
from chartwood.parser.grammar.cleaning import TRACE, bare_label

Pairs = set[frozenset[str]]

_LARGEST_FILE = 1  # MiB; a real one has a few dozen lines
_NUMBER = re.compile("[0-9]{1,18}")


@dataclass
class Params:
    """The settings, with EVALB's own defaults.

    Labels or words are equal only if they are listed as a pair: A = B and B = C do not make A = C.
    """

    labelled: bool = True  # whether two brackets need the same label to match
    cutoff: int = 40  # words, for the second summary
    max_errors: float = 10  # sentences whose two trees have different words
    deleted: set[str] = field(default_factory=set)  # a tag goes with its word, a phrase leaves its daughters
    uncounted: set[str] = field(default_factory=set)  # tags that add nothing to a sentence's length
    quotes: set[str] = field(default_factory=set)  # tags of quotation marks
    equal_labels: Pairs = field(default_factory=set)
    equal_words: Pairs = field(default_factory=set)
    from_file: bool = True  # then EVALB is followed exactly, even where it is awkward

    @cached_property
    def deleted_phrases(self) -> set[str]:
        """A phrase is also deleted if its label equals one that is."""
        return self.deleted.union(*(pair for pair in self.equal_labels if pair & self.deleted))

    def phrase_label(self, label: str) -> str:
        """The label without its function tags. EVALB cuts at any dash, even in -LRB- or VP|<NP-PP>."""
        return re.split("[-=]", label)[0] if self.from_file else bare_label(label)

    def same_label(self, one: str, other: str) -> bool:
        return one == other or frozenset((one, other)) in self.equal_labels


# The usual COLLINS.prm, with two changes: ROOT is deleted as TOP is, and any number of errors is allowed.
DEFAULT = Params(
    max_errors=math.inf,
    deleted={"TOP", "ROOT", TRACE, ",", ":", "``", "''", "."},
    uncounted={TRACE},
    equal_labels={frozenset(["ADVP", "PRT"])},
    from_file=False,
)


def read_params(path: PathLike, encoding: str | None) -> Params:
    params = Params()
    is_empty = True
    for number, line in enumerate(read_lines(path, encoding, _LARGEST_FILE), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        is_empty = False
        if not _set_parameter(params, line.split()):
            raise InputError(
                f"{name_of(path)}:{number}: expected a line of an EVALB parameter file, such as "
                f"'DELETE_LABEL TOP' or 'EQ_LABEL ADVP PRT', but found {line.strip()[:60]!r}"
            )
    if is_empty:
        raise InputError(f"{name_of(path)}: the file holds no parameters")
    return params


def _set_parameter(params: Params, fields: list[str]) -> bool:
    """Apply one line of a file, and return whether it was understood."""
    match fields:
        case ["DELETE_LABEL", label]:
            params.deleted.add(label)
        case ["DELETE_LABEL_FOR_LENGTH", label]:
            params.uncounted.add(label)
        case ["QUOTE_LABEL", label]:
            params.quotes.add(label)
        case ["EQ_LABEL", one, other]:
            params.equal_labels.add(frozenset([one, other]))
        case ["EQ_WORD", one, other]:
            params.equal_words.add(frozenset([one, other]))
        case ["LABELED", value, *_] if _NUMBER.fullmatch(value):
            params.labelled = int(value) != 0
        case ["CUTOFF_LEN", value, *_] if _NUMBER.fullmatch(value):
            params.cutoff = int(value)
        case ["MAX_ERROR", value, *_] if _NUMBER.fullmatch(value):
            params.max_errors = int(value)
        case ["DEBUG", value, *_] if _NUMBER.fullmatch(value):
            pass  # it only makes EVALB print more
        case _:
            return False
    return True
