"""A draft is what a format's reader hands over: the rules as they were written.

`finish` makes a grammar of it, in the same way for every format. It merges duplicates, settles the weights,
expands ?, * and +, and chooses the start symbol.
"""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from chartwood.base.errors import BadLines, InputError, listed
from chartwood.base.numbers import ROUNDING_ERROR
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.repetition import expand, written_out
from chartwood.parser.grammar.rules import Entry, EntryKey, Finding, HeadMark, Rule, Symbol

CONVENTIONAL_STARTS = ("ROOT", "TOP", "START", "S")
SUM_TOLERANCE = 1e-3  # how far a category's weights may be from a sum of 1, so that 3 × 0.333 passes
COMPUTED_DIGITS = 12  # of a weight that comes from many sums and products; any further ones are only rounding
_FLOAT_DIGITS = 15  # that a float is sure to hold
_MOST_COMPARED = 5000  # categories that are compared with a mistyped start symbol, which is slow

# The usual form of a weight. It is neither negative nor beyond the range of a float, so it needs no check.
_PLAIN_NUMBER = re.compile(r"[0-9]{1,99}(?:\.[0-9]{1,99})?(?:e-[0-9]{1,2})?")
# A decimal with a point or a comma, and perhaps a sign and an exponent.
_DECIMAL = r"[-+−]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER = re.compile(
    rf"""
    (?P<numerator> {_DECIMAL} )
    (?: \s* / \s* (?P<denominator> {_DECIMAL} ) | (?P<percent> % ) )?
    | [-+]? (?: nan | NaN | NAN | inf | Inf | [iI]nfinity )     # so that these are refused as weights
    """,
    re.VERBOSE,
)


@dataclass
class Draft:
    """All that a grammar's files say, before it is checked as a whole."""

    entries: list[Entry]
    lexicon: list[Entry] = field(default_factory=list)  # the entries of lexicon files
    start: list[str] = field(default_factory=list)  # the start symbols that the files declare
    start_place: str = ""
    counts: bool = False  # whether the format says that all the weights are counts
    # The categories of each file whose weights look like counts.
    counted: set[str] = field(default_factory=set)
    conventional_start: bool = True  # whether one of CONVENTIONAL_STARTS is preferred to the first left side
    labels: dict[str, str | None] = field(default_factory=dict)  # as in `CFG`
    signatures: bool = False  # as in `CFG`
    final: bool = False  # whether the weights are never counts, whatever they look like
    notes: list[str] = field(default_factory=list)  # warnings for the user
    readings: list[str] = field(default_factory=list)  # how each file was read

    def hidden(self) -> set[str]:
        """Return the categories that trees do not show."""
        return {category for category, label in self.labels.items() if label is None}


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def read_weight(text: str, place: str) -> float:
    """Read 0.5, .5, 5e-1, 0,5, 1/2 or 50%. Raise an `InputError` for what can be no weight."""
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        raise InputError(f"{place}: expected a weight such as 0.5, but found {text[:40]!r}")
    weight = _value(match)
    if weight < 0:
        raise InputError(f"{place}: the weight {text} is negative: write probabilities or counts, not logs")
    if not math.isfinite(weight):
        raise InputError(f"{place}: the weight {text} is not a finite number")
    has_nonzero_digit = re.match(r"[^eE]*[1-9]", match["numerator"])
    if weight == 0 and has_nonzero_digit:
        raise InputError(f"{place}: the weight {text} is below the smallest float (about 1e-323)")
    return weight


def _value(number: re.Match[str]) -> float:
    """Compute a match of _NUMBER. The result is NaN for "nan", "inf" and a division by zero."""
    if not number["numerator"]:
        return math.nan
    numerator = _float(number["numerator"])
    denominator = 100.0 if number["percent"] else _float(number["denominator"] or "1")
    return numerator / denominator if denominator else math.nan


def _float(decimal: str) -> float:
    return float(decimal.replace(",", ".").replace("−", "-"))


def finish(draft: Draft, name: str, start: Sequence[str], normalize: bool) -> CFG:
    """Make the grammar `name` of a draft.

    `start` overrides the draft's start symbols, and `normalize` makes each category's weights sum to 1.
    """
    if not draft.entries and not draft.lexicon:
        raise InputError(f"{name}: no rules found: a rule looks like S -> NP VP")
    findings: list[Finding] = []
    written = draft.entries + draft.lexicon
    head_marks = _head_marks(written)
    counted = _counted_categories(draft)
    entries = _merged(written, counted, findings)
    if normalize or any(entry.weight is not None for entry in written):
        _settle_weights(entries, counted, normalize, findings)
    labels = dict(draft.labels)
    if any(map(attrgetter("repeats"), entries)):
        patterns = entries
        rules, helpers = expand(entries)
        labels |= dict.fromkeys(helpers)
    else:
        patterns = []
        rules = [tuple.__new__(Rule, entry[:4]) for entry in entries]  # `as_rule`, in a third of the time
    defined = list(dict.fromkeys(map(attrgetter("lhs"), entries)))
    return CFG(
        rules,
        tuple(start_symbols(draft, start, defined, name)),
        name=name,
        labels=labels,
        signatures=draft.signatures,
        findings=findings,
        patterns=patterns,
        readings=draft.readings,
        head_marks=head_marks,
    )


def _head_marks(entries: Iterable[Entry]) -> tuple[HeadMark, ...]:
    """Return a mark for each plain rule that a marked entry stands for, if the marked daughter is in it."""
    marked: dict[tuple[str, tuple[Symbol, ...]], Entry] = {}
    for entry in entries:
        if not entry.heads:
            continue
        for rule in written_out(entry):
            if len(rule.heads) > 1:
                raise InputError(
                    f"{entry.place}: {entry} has two head marks: a rule has one head, so keep one"
                )
            if not rule.heads:  # the marked daughter is optional, and is left out here
                continue
            first = marked.setdefault((rule.lhs, rule.rhs), rule)
            if first.heads != rule.heads:
                raise InputError(
                    f"{entry.place}: {rule} has another head than {first} at {first.place}: keep one of them"
                )
    return tuple(HeadMark(rule.lhs, rule.rhs, rule.heads[0]) for rule in marked.values())


def are_counts(weights: Sequence[float]) -> bool:
    """Whether weights look like counts: all are whole numbers, and one is above 1."""
    return all(weight.is_integer() for weight in weights) and any(weight > 1 for weight in weights)


def _counted_categories(draft: Draft) -> set[str]:
    """Find the categories whose weights are counts. The rules and the lexicon may differ in that."""
    counted = set(draft.counted)
    if draft.final:
        return counted
    parts = (
        [draft.entries, draft.lexicon, draft.entries + draft.lexicon] if draft.lexicon else [draft.entries]
    )
    for part in parts:
        if draft.counts or are_counts([entry.weight for entry in part if entry.weight is not None]):
            counted |= {entry.lhs for entry in part}
    return counted


def _settle_weights(
    entries: list[Entry], counted: set[str], normalize: bool, findings: list[Finding]
) -> None:
    """Give every entry its final weight: fill in missing ones, and turn counts into relative frequencies."""
    indices_of: dict[str, list[int]] = {}
    for index, entry in enumerate(entries):
        indices_of.setdefault(entry.lhs, []).append(index)
    unbalanced = []
    for lhs, indices in indices_of.items():
        weights = _filled([entries[index] for index in indices], lhs in counted)
        total = sum(weights)
        place = entries[indices[0]].place
        if total == math.inf:
            raise InputError(f"{place}: the weights of {lhs} are too large to add up")
        if (normalize or lhs in counted) and total > 0:
            weights = [weight / total for weight in weights]
        elif abs(total - 1) > SUM_TOLERANCE + ROUNDING_ERROR:
            message = f"the weights of {lhs} sum to {total:.6g}, not 1"
            unbalanced.append(Finding("warning", "sum", place, message))
        for index, weight in zip(indices, weights, strict=True):
            entry = entries[index]
            if weight != entry.weight:
                entries[index] = Entry(lhs, entry.rhs, weight, entry.place, entry.repeats, entry.heads)
            if weight == 0:
                message = f"{entry} has weight 0 and is never used"
                findings.append(Finding("warning", "zero", entry.place, message))
    findings += unbalanced


def _merged(entries: Sequence[Entry], counted: set[str], findings: list[Finding]) -> list[Entry]:
    """Keep each rule once. Counts add up, and two different probabilities are an error."""
    hashes = set(map(hash, map(attrgetter("lhs", "rhs"), entries)))
    if len(hashes) == len(entries):  # a quick proof that no rule is there twice
        return list(entries)
    kept: dict[EntryKey, Entry] = {}
    problems = []
    for entry in entries:
        key = entry.key
        first = kept.setdefault(key, entry)
        if first is entry:
            continue
        first = first._replace(heads=first.heads or entry.heads)
        if entry.lhs in counted:
            weights = (1.0 if each.weight is None else each.weight for each in (first, entry))
            kept[key] = first._replace(weight=sum(weights))
        elif None not in (first.weight, entry.weight) and first.weight != entry.weight:
            problems.append(
                f"{entry.place}: {entry} has the weight {entry.weight:g} here "
                f"but {first.weight:g} at {first.place}: keep one of them"
            )
        else:
            kept[key] = first if entry.weight is None else first._replace(weight=entry.weight)
            message = f"{entry} is also at {first.place}: kept once"
            findings.append(Finding("warning", "duplicate", entry.place, message))
    if problems:
        raise BadLines(problems)
    return list(kept.values())


def _filled(entries: Sequence[Entry], counts: bool) -> list[float]:
    """Return a weight for each of one category's entries.

    Those without a weight share what the others leave of 1. Among `counts`, each of them counts once.
    """
    unweighted = [entry for entry in entries if entry.weight is None]
    share = 1.0
    if unweighted and not counts:
        rest = 1 - sum(entry.weight or 0 for entry in entries)
        if rest < ROUNDING_ERROR:
            first = unweighted[0]
            raise InputError(
                f"{first.place}: {first} has no weight, and the other rules of {first.lhs} "
                "leave nothing for it: give it one"
            )
        share = tidied(rest / len(unweighted))
    return [share if entry.weight is None else entry.weight for entry in entries]


def tidied(weight: float, digits: int = _FLOAT_DIGITS) -> float:
    """Round off the error of floating-point arithmetic, so that 0.30000000000000004 is written as 0.3."""
    return float(f"{weight:.{digits}g}")


def start_symbols(draft: Draft, given: Sequence[str], defined: Sequence[str], name: str) -> list[str]:
    """Choose the start symbols: those `given`, else those declared, else by convention, else the first.

    `defined` lists the categories with rules, in the order of the file. `name` is the grammar's.
    """
    chosen = list(dict.fromkeys(given or draft.start))
    if not given and len(chosen) == 1 and _is_hidden_root(chosen[0], draft):
        return chosen
    if not chosen:
        conventional = [symbol for symbol in CONVENTIONAL_STARTS if symbol in defined]
        if conventional and draft.conventional_start:
            return [conventional[0]]
        return [defined[0]]
    starts = []
    with_rules = set(defined)
    for symbol in chosen:
        if symbol in with_rules and draft.labels.get(symbol, symbol) is not None:
            found = [symbol]
        else:  # a trained grammar's trees show NP^S and NP^VP as NP
            found = [category for category in defined if draft.labels.get(category) == symbol]
        if not found:
            place = name if given else draft.start_place
            raise InputError(f"{place}: the start symbol {symbol} has no rules: {_advice(symbol, defined)}")
        starts += found
    return list(dict.fromkeys(starts))


def _advice(symbol: str, defined: Sequence[str]) -> str:
    """Suggest the categories that a mistyped one may stand for."""
    near = difflib.get_close_matches(symbol, defined[:_MOST_COMPARED], 3)
    if not near:
        near = [category for category in defined if category.lower() == symbol.lower()]
    return f"did you mean {' or '.join(near)}?" if near else f"the categories are {listed(defined)}"


def _is_hidden_root(symbol: str, draft: Draft) -> bool:
    """Whether a symbol is hidden, and each of its rules has one category that trees do show.

    Training adds such a root above trees that have none in common.
    """
    hidden = draft.hidden()
    if symbol not in hidden:
        return False
    sides = [entry.rhs for entry in draft.entries if entry.lhs == symbol]
    return bool(sides) and all(
        len(rhs) == 1 and isinstance(rhs[0], str) and rhs[0] not in hidden for rhs in sides
    )
