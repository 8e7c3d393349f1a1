"""What a forest can be narrowed by, and how that is written.

    NP:3-8         a constituent
    with@killed    a word and its host; either may be given by its number, as in 5@2
    killed@ROOT    the head of the sentence, which has no host
    duck=verb      a word and its class, or its tag

A word's *host* is the word that it goes with. "not " before any of these turns it around.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

from chartwood.base.errors import InputError, listed
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.phrases import Phrase
from chartwood.forest.tree.span import Span

NEGATION = "not "
_ROOT = "ROOT"
_NUMBER = re.compile(r"[0-9]{1,9}")
# A label may itself hold a colon, and a word processor may have made the hyphen a dash.
_SPAN = re.compile(r"(?P<label>.+):(?P<start>[0-9]{1,9})[-–](?P<end>[0-9]{1,9})")
_MOST_LISTED = 20  # positions of one word, in an error
_FORMS = "a constituent as NP:3-8, an attachment as with@killed or 5@2, or a word class as duck=verb"


class Attachment(NamedTuple):
    """The word at one position goes with the word at another. The head of the sentence has None."""

    word: int
    host: int | None


class WordClass(NamedTuple):
    """The word at this position has the class, or the tag, `name`."""

    word: int
    name: str


class WordConstraints(NamedTuple):
    """Constraints on words, each True if required and False if forbidden, and the rules that give heads."""

    constraints: Mapping[Attachment | WordClass, bool]
    heads: ContentHeads


Constraint: TypeAlias = Span | Attachment | WordClass
WrittenConstraint: TypeAlias = str | tuple[str, int, int] | tuple[int, int | None] | Phrase
WrittenConstraints: TypeAlias = WrittenConstraint | Iterable[WrittenConstraint] | None


def read_constraints(
    require: WrittenConstraints, forbid: WrittenConstraints, words: Sequence[str]
) -> tuple[list[Constraint], list[Constraint]]:
    """Return what is required and what is forbidden, each once and in a fixed order."""
    required, required_negations = _read_all(require, words)
    forbidden, forbidden_negations = _read_all(forbid, words)
    # To require "not X" is to forbid X, and the other way round.
    return _in_fixed_order(required | forbidden_negations), _in_fixed_order(forbidden | required_negations)


def _read_all(given: WrittenConstraints, words: Sequence[str]) -> tuple[set[Constraint], set[Constraint]]:
    """Return the plain constraints, and those that have "not " before them."""
    plain = set()
    negated = set()
    for written in _as_list(given):
        if isinstance(written, str) and written.lstrip().startswith(NEGATION):
            negated.add(_read(written.lstrip().removeprefix(NEGATION), words))
        else:
            plain.add(_read(written, words))
    return plain, negated


def _as_list(given: object) -> list[Any]:
    """One constraint may stand for a list of one. A tuple or a list with a number in it is a single one."""
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    if isinstance(given, tuple | list) and any(isinstance(part, SupportsIndex) for part in given):
        return [given]
    return list(given)


def _in_fixed_order(constraints: set[Constraint]) -> list[Constraint]:
    """Sort constraints: first the constituents, and then those on words."""
    spans = [each for each in constraints if isinstance(each, Span)]
    on_words = [each for each in constraints if not isinstance(each, Span)]
    return [*sorted(spans), *sorted(on_words, key=repr)]


def _read(written: WrittenConstraint, words: Sequence[str]) -> Constraint:
    if isinstance(written, tuple | list) and len(written) == 2:
        dependent, host = written
        return _attachment(_position(str(dependent), words), _ROOT if host is None else str(host), words)
    if not isinstance(written, str):
        return read_span(written, len(words))
    text = written.strip()
    if _SPAN.fullmatch(text):
        return read_span(text, len(words))
    # A word may itself hold an @ or an =, so each place to cut is tried until one makes sense.
    errors = []
    for cut in re.finditer(r"(?<=.)[@=](?=.)", text):
        try:
            word = _position(text[: cut.start()], words)
            rest = text[cut.end() :]
            return _attachment(word, rest, words) if cut[0] == "@" else WordClass(word, rest)
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputError(f"cannot use {text}: {errors[0]}")
    raise InputError(f"cannot read the constraint {written!r}: write {_FORMS}")


def read_span(written: object, length: int) -> Span:
    """Read "NP:3-8", ("NP", 3, 8) or a tree's phrase, for a sentence of `length` words."""
    key = span_key(written)
    if not (isinstance(key, tuple | list) and len(key) == 3 and _is_span(*key)):
        raise InputError(f'cannot read the constituent {written!r}: write it as NP:3-8 or ("NP", 3, 8)')
    span = Span(*key)
    if not 0 <= span.start <= span.end <= length:
        raise InputError(f"{span} is not in the sentence: positions lie between words, from 0 to {length}")
    return span


def span_key(given: object) -> object:
    """Return the `Span` that "NP:3-8" or a tree's phrase stands for, and anything else as it is."""
    if isinstance(given, Phrase):
        return Span(given.label, given.start, given.end)
    if isinstance(given, str) and (match := _SPAN.fullmatch(given.strip())):
        return Span(match["label"], int(match["start"]), int(match["end"]))
    return given


def attachment_key(given: object, words: Sequence[str]) -> object:
    """Return the `Attachment` that "with@killed" or "5@2" stands for, and anything but text as it is."""
    if not isinstance(given, str):
        return given
    constraint = _read(given, words)
    if not isinstance(constraint, Attachment):
        raise InputError(f"{given} is no attachment: write one as with@killed or 5@2")
    return constraint


def _is_span(label: object, start: object, end: object) -> bool:
    return isinstance(label, str) and isinstance(start, SupportsIndex) and isinstance(end, SupportsIndex)


def _attachment(word: int, host_name: str, words: Sequence[str]) -> Attachment:
    host = None if host_name == _ROOT else _position(host_name, words)
    if host == word:
        raise InputError(f'"{words[word]}" cannot go with itself')
    return Attachment(word, host)


def _position(name: str, words: Sequence[str]) -> int:
    """The position of a word that is given by its number or its spelling. Digits are always a number."""
    if _NUMBER.fullmatch(name):
        if int(name) >= len(words):
            raise InputError(f"there is no word {name}: the words are numbered from 0 to {len(words) - 1}")
        return int(name)
    positions = [at for at, word in enumerate(words) if word == name]
    if not positions:
        positions = [at for at, word in enumerate(words) if word.casefold() == name.casefold()]
    if not positions:
        raise InputError(f'the sentence has no word "{name}"')
    if len(positions) > 1:
        raise InputError(
            f'"{name}" occurs {len(positions)} times, as words {listed(map(str, positions), _MOST_LISTED)}: '
            "give the number of the one that you mean"
        )
    return positions[0]


def conflict_in(constraints: Iterable[Constraint]) -> str | None:
    """Say why no tree of any grammar has all the attachments among these constraints, if that is plain.

    A latent grammar would otherwise search its widest beam before it gave up.
    """
    required = [each for each in constraints if isinstance(each, Attachment)]
    hosts = dict(required)
    if len(hosts) < len(required):
        return "a word has only one host"
    for word in hosts:
        above = hosts[word]
        for _ in hosts:  # a circle of hosts comes back to its word within this many steps
            if above == word:
                return "the words would go with each other in a circle"
            above = None if above is None else hosts.get(above)
    if list(hosts.values()).count(None) > 1:
        return "a sentence has only one head"
    # The head of the sentence counts as going with a place before the first word.
    arcs = sorted(sorted((word, -1 if host is None else host)) for word, host in required)
    for (start, end), (other_start, other_end) in combinations(arcs, 2):
        if start < other_start < end < other_end:
            return "attachments cannot cross"
    return None


def written(constraint: Constraint, words: Sequence[str]) -> str:
    """The constraint as `read_constraints` takes it. A word goes by its spelling where that is plain."""
    if isinstance(constraint, Span):
        return str(constraint)
    word = _name(constraint.word, words)
    if isinstance(constraint, WordClass):
        return f"{word}={constraint.name}"
    return f"{word}@{_ROOT if constraint.host is None else _name(constraint.host, words)}"


def _name(position: int, words: Sequence[str]) -> str:
    word = words[position]
    is_unique = sum(other.casefold() == word.casefold() for other in words) == 1
    return word if is_unique and word.isalpha() and word != _ROOT else str(position)
