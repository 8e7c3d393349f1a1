"""What EVALB (Sekine and Collins) is told in a .prm file."""

import math
import re
from dataclasses import dataclass, field

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, name_of, read_lines
from chartwood.treebank.cleaning import TRACE, bare_label

Pairs = set[frozenset[str]]


@dataclass
class Params:
    """The defaults are EVALB's own. Equality holds only for the pairs that are listed."""

    labelled: bool = True
    cutoff: int = 40  # words, for the second summary
    max_errors: float = 10
    deleted: set[str] = field(default_factory=set)
    uncounted: set[str] = field(default_factory=set)  # tags that add nothing to a sentence's length
    quotes: set[str] = field(default_factory=set)
    equal_labels: Pairs = field(default_factory=set)
    equal_words: Pairs = field(default_factory=set)
    from_file: bool = True

    def phrase_label(self, label: str) -> str:
        return re.split("[-=]", label)[0] if self.from_file else bare_label(label)

    def same_label(self, one: str, other: str) -> bool:
        return one == other or frozenset((one, other)) in self.equal_labels


# COLLINS.prm, but that it deletes every usual root and never gives up.
DEFAULT = Params(
    max_errors=math.inf,
    deleted={"TOP", "ROOT", TRACE, ",", ":", "``", "''", "."},
    uncounted={TRACE},
    equal_labels={frozenset(["ADVP", "PRT"])},
    from_file=False,
)


def read_params(path: PathLike, encoding: str | None) -> Params:
    params, found = Params(), False
    lists = {
        "DELETE_LABEL": params.deleted,
        "DELETE_LABEL_FOR_LENGTH": params.uncounted,
        "QUOTE_LABEL": params.quotes,
    }
    pairs = {"EQ_LABEL": params.equal_labels, "EQ_WORD": params.equal_words}
    for number, line in enumerate(read_lines(path, encoding, 1), 1):
        match line.split():
            case []:
                continue
            case [first, *_] if first[0] == "#":
                continue
            case [key, label] if key in lists:
                lists[key].add(label)
            case [key, one, other] if key in pairs:
                pairs[key].add(frozenset([one, other]))
            case [("DEBUG" | "LABELED" | "CUTOFF_LEN" | "MAX_ERROR") as key, value, *_] if re.fullmatch(
                "[0-9]{1,18}", value
            ):
                params.labelled = bool(int(value)) if key == "LABELED" else params.labelled
                params.cutoff = int(value) if key == "CUTOFF_LEN" else params.cutoff
                params.max_errors = int(value) if key == "MAX_ERROR" else params.max_errors
            case _:
                raise InputError(
                    f"{name_of(path)}:{number}: expected a line of an EVALB parameter file, such as "
                    f"'DELETE_LABEL TOP' or 'EQ_LABEL ADVP PRT', but found {line.strip()[:60]!r}"
                )
        found = True
    if not found:
        raise InputError(f"{name_of(path)}: the file holds no parameters")
    return params
