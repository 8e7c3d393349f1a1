"""The messages about the grammar itself: its colours, what `check` finds, and some of its sentences.

A *finding* is an error, a warning or a note.
"""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from chartwood.base.errors import ChartwoodError
from chartwood.base.numbers import counted
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import treebank_labels
from chartwood.parser.grammar.tools.checks import besides_findings, check
from chartwood.parser.grammar.tools.generation import shortest
from chartwood.workbench.jobs import Message
from chartwood.workbench.loading import Loaded, written_rules
from chartwood.workbench.text.names import names_in
from chartwood.workbench.text.slips import slip_range

_LEVELS = ("error", "warning", "note")  # in the order in which findings are listed
_MAX_FINDINGS = 200  # any more are only counted
_SUGGESTIONS = 4  # sentences that are offered while the user has typed none
_MAX_SUGGESTED_WORDS = 12


class _Finding(NamedTuple):
    level: str
    text: str


@lru_cache(maxsize=1)
def colours(grammar: Loaded) -> Message:
    """Return the colours of each file that the editor has, by its number."""
    return {"kind": "colours", "files": {number: text.colours() for number, text in grammar.texts.items()}}


@lru_cache(maxsize=1)
def findings(grammar: Loaded) -> Message:
    """Describe the grammar, and list what is wrong with it, the worst first."""
    found = sorted(_all_findings(grammar), key=lambda finding: _LEVELS.index(finding.level))
    levels = Counter(finding.level for finding in found)
    names = names_in(list(grammar.texts.values()))
    if grammar.pipeline and (labels := treebank_labels(grammar.pipeline.grammar)):
        names["categories"] = sorted(labels)
    return {
        "kind": "findings",
        "readable": grammar.pipeline is not None,
        "weighted": grammar.pipeline is not None and grammar.pipeline.grammar.weighted,
        "empty": grammar.is_empty,
        "about": _description(grammar),
        "findings": [_for_page(grammar, finding) for finding in found[:_MAX_FINDINGS]],
        "errors": levels["error"],
        "warnings": levels["warning"],
        "unlisted": len(found[_MAX_FINDINGS:]),
        "names": names,
    }


def _all_findings(grammar: Loaded) -> list[_Finding]:
    if grammar.is_empty:  # nothing has been written yet, so nothing is wrong
        return []
    if grammar.pipeline is None:
        return [_Finding("error", text) for text in grammar.errors]
    rules = grammar.pipeline.grammar
    found = [_Finding("warning", text) for text in besides_findings(grammar.warnings, rules)]
    if isinstance(rules, CFG):
        found += [_Finding(finding.level, str(finding)) for finding in check(rules)]
    return found


def _description(grammar: Loaded) -> list[str]:
    """Return a few lines that say what the grammar is, and how its files were read."""
    if grammar.pipeline is None:
        return grammar.notation.splitlines()
    rules = grammar.pipeline.grammar
    if isinstance(rules, CFG):
        size = f"{counted(len(written_rules(rules)), 'rule')}; the start is {' or '.join(rules.start)}"
        return [size, *rules.readings]
    from chartwood.parser.grammar.latent.report import summary

    return [summary(rules), *rules.credits.splitlines()]


def _for_page(grammar: Loaded, finding: _Finding) -> Message:
    """Turn a leading "file:line: " into fields, and add the range to underline."""
    placed = grammar.placed(finding.text)
    if placed is None:
        return {"level": finding.level, "message": finding.text}
    fields = {"level": finding.level, **placed._asdict()}
    text = grammar.texts.get(placed.file)
    if text is not None and placed.line <= len(text.lines):
        fields |= slip_range(text, placed.line, placed.message)._asdict()
    return fields


def suggestions(grammar: Loaded) -> Message:
    """Offer a few of the grammar's shortest sentences, for the user to try."""
    rules = grammar.written_grammar
    try:
        found = [] if rules is None else list(shortest(rules, _SUGGESTIONS, _MAX_SUGGESTED_WORDS))
    except ChartwoodError:
        found = []
    return {"kind": "suggestions", "sentences": [" ".join(words) for words in found if words]}
