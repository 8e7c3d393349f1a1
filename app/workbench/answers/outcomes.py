"""The messages about the test sentences: how each fares, what an edit did to it, and the unused rules."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from chartwood.base.errors import ChartwoodError
from chartwood.base.files import lines_of
from chartwood.base.numbers import counted
from chartwood.forest.forest import Forest
from chartwood.parser.advice.rule_use import UsedRules
from chartwood.parser.grammar.formats.lines import number_of
from chartwood.parser.sentence_tests import Expectation, SentenceTester, expectations_in
from chartwood.workbench.answers.readings import k_best, useful_count
from chartwood.workbench.answers.trees import rule_data
from chartwood.workbench.jobs import Job, Message
from chartwood.workbench.loading import Loaded, loaded, written_rules
from chartwood.workbench.text.grammar_text import WrittenRule

_NAME = "tests"  # what messages call the text of the tests


class _Outcome(NamedTuple):
    """How a test sentence fared: its number of trees in words, its best tree, and any reason why it fails."""

    trees: str
    best: str
    problem: str | None


class _Results:
    """What is known of the test sentences under one grammar, so that a click need not parse them again."""

    def __init__(self, grammar: Loaded) -> None:
        assert grammar.pipeline is not None
        self._tester = SentenceTester(grammar.pipeline, grammar.options.exact, grammar.options.tagged)
        self._outcomes: dict[Expectation, _Outcome] = {}
        self.used_rules: dict[str, set[WrittenRule]] = {}  # by the sentence

    def outcome(self, test: Expectation) -> _Outcome:
        # A test that has only moved to another line has the same outcome.
        key = replace(test, place="", pins=tuple(pin._replace(place="") for pin in test.pins))
        if key not in self._outcomes:
            try:
                self._outcomes[key] = self._run(test)
            except ChartwoodError as error:
                self._outcomes[key] = _Outcome("refused", "", str(error))
        return self._outcomes[key]

    def _run(self, test: Expectation) -> _Outcome:
        forest = self._tester.parse(test)
        problems = [problem.text for problem in self._tester.problems(test, forest)]
        return _Outcome(_trees_text(forest), str(k_best(forest, 1)), "; and ".join(problems) or None)


_RESULTS = WeakKeyDictionary[Loaded, _Results]()


def _results_of(grammar: Loaded) -> _Results:
    if grammar not in _RESULTS:
        _RESULTS[grammar] = _Results(grammar)
    return _RESULTS[grammar]


def _trees_text(forest: Forest) -> str:
    if not forest:
        return "no parse"
    count = useful_count(forest)
    return "a parse" if count is None else counted(count, "tree")


def outcome_messages(job: Job, grammar: Loaded) -> Iterator[Message]:
    """Yield the list of the test sentences, then the outcome of each, and last any rules that none uses."""
    try:
        tests = expectations_in(lines_of(job.tests, _NAME), _NAME)
    except ChartwoodError as error:
        yield {"kind": "tests", "tests": [], "refusal": str(error)}
        return
    yield {"kind": "tests", "tests": [_listed(test) for test in tests]}
    for number, test in enumerate(tests):
        outcome = _results_of(grammar).outcome(test)
        before = loaded(job.before, job.options)
        earlier = _results_of(before).outcome(test) if before.pipeline else outcome
        yield {
            "kind": "test",
            "number": number,
            "trees": outcome.trees,
            "problem": outcome.problem,
            "change": _change(earlier, outcome),
        }
    if job.view.unused:
        yield from _unused_rules(grammar, tests)


def _listed(test: Expectation) -> Message:
    pins = [{"keyword": pin.keyword, "target": pin.target, "isTree": pin.is_tree} for pin in test.pins]
    return {
        "line": number_of(test.place),
        "sentence": test.sentence,
        "starred": test.trees == 0,
        "pins": pins,
    }


def _change(earlier: _Outcome, outcome: _Outcome) -> str:
    """Say what the latest edits did to a test sentence. The text is empty if they did nothing."""
    if earlier.trees != outcome.trees:
        return f"was {earlier.trees}"
    if earlier.best != outcome.best:
        return "another best tree"
    return ""


def _unused_rules(grammar: Loaded, tests: list[Expectation]) -> Iterator[Message]:
    """Yield the rules that are in no tree of any sentence that should parse.

    That takes a parse of each sentence. A message after each gives a newer job the chance to cancel this one.
    """
    rules = grammar.written_grammar
    if rules is None or grammar.pipeline is None:
        yield {"kind": "unused", "rules": [], "summary": "Unused rules are not shown for a trained grammar."}
        return
    sentences = dict.fromkeys(test.sentence for test in tests if test.trees != 0)
    known = _results_of(grammar).used_rules
    finder = UsedRules(grammar.pipeline, rules)
    for done, sentence in enumerate(sentences):
        if sentence in known:
            continue
        yield {
            "kind": "unused-progress",
            "summary": f"Looking for unused rules: {done} of {len(sentences)} tests",
        }
        try:
            known[sentence] = finder.of_sentence(sentence, grammar.options.exact, grammar.options.tagged)
        except ChartwoodError:  # the test's own outcome says which limit it is over
            known[sentence] = set()
    used = {rule for sentence in sentences for rule in known[sentence]}
    written = written_rules(rules)
    unused = [rule_data(grammar, rule) for rule in written if rule not in used]
    summary = f"No test uses {len(unused):,} of {counted(len(written), 'rule')}:"
    yield {"kind": "unused", "rules": unused, "summary": summary if unused else "The tests use every rule."}
