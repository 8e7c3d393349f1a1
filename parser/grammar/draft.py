"""What a format's reader hands over, and how that becomes a grammar: weights, duplicates, start."""

import difflib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from chartwood.base.errors import BadLines, InputError, listed
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.repetition import expand
from chartwood.parser.grammar.rules import Entry, Finding, Rule

CONVENTIONAL_STARTS = ("ROOT", "TOP", "START", "S")
SUM_TOLERANCE = 1e-3  # three-digit thirds pass

_PLAIN = re.compile(r"[0-9]{1,99}(?:\.[0-9]{1,99})?(?:e-[0-9]{1,2})?")  # needs none of the checks
_DECIMAL = r"[-+−]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL})|(%))?|[-+]?(?:nan|NaN|NAN|inf|Inf|[iI]nfinity)")


@dataclass
class Draft:
    entries: list[Entry]
    lexicon: list[Entry] = field(default_factory=list)
    start: list[str] = field(default_factory=list)
    start_place: str = ""
    counts: bool = False  # the format holds counts
    counted: set[str] = field(default_factory=set)  # the categories of a file that does
    conventional_start: bool = True  # else the first left side
    labels: dict[str, str | None] = field(default_factory=dict)
    signatures: bool = False
    final: bool = False  # the weights are as they should be, whatever they look like
    notes: list[str] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)  # how each file was read


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def read_weight(text: str, place: str) -> float:
    """Read 0.5, .5, 5e-1, 0,5, 1/2 or 50%."""
    if _PLAIN.fullmatch(text):
        return float(text)
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        raise InputError(f"{place}: expected a weight such as 0.5, but found {text[:40]!r}")
    top, bottom = (
        float(part.replace(",", ".").replace("−", "-"))
        for part in (match[1] or "nan", match[2] or ("100" if match[3] else "1"))
    )
    weight = top / bottom if bottom else math.nan
    if weight < 0:
        raise InputError(f"{place}: the weight {text} is negative: write probabilities or counts, not logs")
    if not math.isfinite(weight):
        raise InputError(f"{place}: the weight {text} is not a finite number")
    if weight == 0 and re.match(r"[^eE]*[1-9]", match[1]):
        raise InputError(f"{place}: the weight {text} is below the smallest float (about 1e-323)")
    return weight


def finish(draft: Draft, name: str, start: Sequence[str], normalize: bool) -> CFG:
    if not draft.entries and not draft.lexicon:
        raise InputError(f"{name}: no rules found: a rule looks like S -> NP VP")
    findings: list[Finding] = []
    entries = _weighed(draft, normalize, findings)
    labels = dict(draft.labels)
    rules = [Rule(*entry[:4]) for entry in entries]
    patterns = entries if any(entry.repeats for entry in entries) else []
    if patterns:
        rules, helpers = expand(entries)
        labels |= dict.fromkeys(helpers)
    starts = start_symbols(draft, start, list(dict.fromkeys(entry.lhs for entry in entries)), name)
    return CFG(
        rules,
        tuple(starts),
        name=name,
        labels=labels,
        signatures=draft.signatures,
        findings=findings,
        patterns=patterns,
        readings=draft.readings,
    )


def are_counts(weights: Sequence[float]) -> bool:
    return all(weight.is_integer() for weight in weights) and any(weight > 1 for weight in weights)


def _weighed(draft: Draft, normalize: bool, findings: list[Finding]) -> list[Entry]:
    """Merge duplicates, fill in missing weights, and turn counts into relative frequencies."""
    everything = draft.entries + draft.lexicon
    weighted = normalize or any(entry.weight is not None for entry in everything)
    counted = set(draft.counted)
    for part in () if draft.final else (draft.entries, draft.lexicon, everything):
        if draft.counts or are_counts([entry.weight for entry in part if entry.weight is not None]):
            counted |= {entry.lhs for entry in part}
    entries = _merged(everything, counted, findings)
    if not weighted:
        return entries
    families: dict[str, list[int]] = {}
    for index, entry in enumerate(entries):
        families.setdefault(entry.lhs, []).append(index)
    unbalanced = []
    for lhs, indices in families.items():
        weights = _filled([entries[i] for i in indices], lhs in counted)
        total, place = sum(weights), entries[indices[0]].place
        if total == math.inf:
            raise InputError(f"{place}: the weights of {lhs} are too large to add up")
        if (normalize or lhs in counted) and total > 0:
            weights = [weight / total for weight in weights]
        elif abs(total - 1) > SUM_TOLERANCE + 1e-9:
            unbalanced.append(
                Finding("warning", "sum", place, f"the weights of {lhs} sum to {total:.6g}, not 1")
            )
        for index, weight in zip(indices, weights, strict=True):
            entry = entries[index]
            if weight != entry.weight:
                entries[index] = entry._replace(weight=weight)
            if weight == 0:
                findings.append(
                    Finding("warning", "zero", entry.place, f"{entry} has weight 0 and is never used")
                )
    findings += unbalanced
    return entries


def _merged(entries: Iterable[Entry], counted: set[str], findings: list[Finding]) -> list[Entry]:
    kept: dict[object, Entry] = {}
    problems = []
    for entry in entries:
        key = entry.lhs, entry.rhs, entry.repeats
        first = kept.setdefault(key, entry)
        if first is entry:
            continue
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


def _filled(family: Sequence[Entry], counts: bool) -> list[float]:
    """Rules without a weight share what the others leave. Among counts, each has been seen once."""
    bare = [entry for entry in family if entry.weight is None]
    rest = 1 - sum(entry.weight or 0 for entry in family)
    if bare and not counts and rest < 1e-9:
        raise InputError(
            f"{bare[0].place}: {bare[0]} has no weight, and the other rules of {bare[0].lhs} "
            "leave nothing for it: give it one"
        )
    share = 1.0 if counts or not bare else float(f"{rest / len(bare):.15g}")
    return [share if entry.weight is None else entry.weight for entry in family]


def start_symbols(draft: Draft, given: Sequence[str], defined: Sequence[str], name: str) -> list[str]:
    chosen = list(dict.fromkeys(given or draft.start))
    if not given and len(chosen) == 1 and _is_hidden_root(chosen[0], draft):
        return chosen
    if not chosen:
        conventional = [s for s in CONVENTIONAL_STARTS if s in defined] if draft.conventional_start else []
        return [*conventional, *defined][:1]
    starts = []
    for symbol in chosen:
        found = _named(symbol, defined, draft.labels)
        if not found:
            near = difflib.get_close_matches(symbol, defined[:5000], 3) or [
                category for category in defined if category.lower() == symbol.lower()
            ]
            advice = f"did you mean {' or '.join(near)}?" if near else f"the categories are {listed(defined)}"
            place = name if given else draft.start_place
            raise InputError(f"{place}: the start symbol {symbol} has no rules: {advice}")
        starts += found
    return list(dict.fromkeys(starts))


def _is_hidden_root(symbol: str, draft: Draft) -> bool:
    """A grammar trained on trees without a common root has a hidden one, directly above theirs."""
    if draft.labels.get(symbol, symbol) is not None:
        return False
    sides = [entry.rhs for entry in draft.entries if entry.lhs == symbol]
    return bool(sides) and all(
        len(rhs) == 1 and isinstance(rhs[0], str) and draft.labels.get(rhs[0], "") is not None
        for rhs in sides
    )


def _named(symbol: str, defined: Sequence[str], labels: Mapping[str, str | None]) -> list[str]:
    """The category of that name or, in a trained grammar, those that trees show by it."""
    if symbol in defined and labels.get(symbol, symbol) is not None:
        return [symbol]
    return [category for category in defined if labels.get(category) == symbol]
