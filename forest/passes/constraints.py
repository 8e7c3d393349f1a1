"""What a forest can be narrowed by, and how that is written.

    NP:3-8         a constituent
    with@killed    a word and its host; either may be given by its number, as in 5@2
    killed@ROOT    the head of the sentence, which has no host
    duck=verb      a word and its class, or its tag

"not " before any of these turns it around.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from chartwood.base.errors import InputError, listed
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.span import Span

NEGATION = "not "
_ROOT = "ROOT"
_NUMBER = re.compile(r"[0-9]{1,9}")
_SPAN = re.compile(r"(?P<label>.+):(?P<start>[0-9]{1,9})[-–](?P<end>[0-9]{1,9})")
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
WrittenConstraint: TypeAlias = str | tuple[str, int, int] | tuple[int, int | None]


def read_constraints(
    require: Iterable[WrittenConstraint], forbid: Iterable[WrittenConstraint], words: Sequence[str]
) -> tuple[list[Constraint], list[Constraint]]:
    """Return what is required and what is forbidden, each once and in a fixed order."""
    found: dict[bool, set[Constraint]] = {True: set(), False: set()}
    for wanted, given in ((True, require), (False, forbid)):
        for written in _as_list(given):
            if isinstance(written, str) and written.lstrip().startswith(NEGATION):
                found[not wanted].add(_read(written.lstrip().removeprefix(NEGATION), words))
            else:
                found[wanted].add(_read(written, words))
    return sorted(found[True], key=_order), sorted(found[False], key=_order)


def _as_list(given: Iterable[WrittenConstraint]) -> list[WrittenConstraint]:
    """One constraint may stand for a list of one. A tuple with a number in it is a single constraint."""
    if isinstance(given, str):
        return [given]
    if isinstance(given, tuple) and any(isinstance(part, int) for part in given):
        return [given]
    return list(given)


def _order(constraint: Constraint) -> tuple[int, Span | str]:
    return (0, constraint) if isinstance(constraint, Span) else (1, repr(constraint))


def _read(written: WrittenConstraint, words: Sequence[str]) -> Constraint:
    if isinstance(written, tuple | list) and len(written) == 2:
        host = _ROOT if written[1] is None else str(written[1])
        return _attachment(_position(str(written[0]), words), host, words)
    if not isinstance(written, str):
        return read_span(written, len(words))
    text = written.strip()
    if _SPAN.fullmatch(text):
        return read_span(text, len(words))
    # A word may itself hold an @ or an =, so each place to cut is tried until one makes sense.
    errors = []
    for cut in re.finditer(r"(?<=.)[@=](?=.)", text):
        try:
            word, rest = _position(text[: cut.start()], words), text[cut.end() :]
            return _attachment(word, rest, words) if cut[0] == "@" else WordClass(word, rest)
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputError(f"cannot use {text}: {errors[0]}")
    raise InputError(f"cannot read the constraint {written!r}: write {_FORMS}")


def read_span(written: object, length: int) -> Span:
    """Read "NP:3-8" or ("NP", 3, 8), for a sentence of `length` words."""
    if isinstance(written, str) and (match := _SPAN.fullmatch(written.strip())):
        span = Span(match["label"], int(match["start"]), int(match["end"]))
    elif isinstance(written, tuple | list) and len(written) == 3 and _is_span(*written):
        span = Span(*written)
    else:
        raise InputError(f'cannot read the constituent {written!r}: write it as NP:3-8 or ("NP", 3, 8)')
    if not 0 <= span.start <= span.end <= length:
        raise InputError(f"{span} is not in the sentence: positions lie between words, from 0 to {length}")
    return span


def _is_span(label: object, start: object, end: object) -> bool:
    return isinstance(label, str) and hasattr(start, "__index__") and hasattr(end, "__index__")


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
            f'"{name}" occurs {len(positions)} times, as words {listed(map(str, positions), 20)}: '
            "give the number of the one that you mean"
        )
    return positions[0]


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
