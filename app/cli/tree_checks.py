"""A file of trees under a grammar, as `check --trees` judges them and sums them up."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from chartwood.base.errors import ChartwoodError, InputError, listed, warn
from chartwood.base.numbers import counted, percent
from chartwood.cli.options import default_jobs
from chartwood.cli.progress import with_progress
from chartwood.forest.tree import Tree
from chartwood.forest.tree.grids import Grid
from chartwood.parser.assessment.assessment import Assessment, as_record, loses
from chartwood.parser.assessment.findings import CLASH, ROOT, Missing
from chartwood.parser.assessment.fitting import NoWords
from chartwood.parser.assessor import Assessor
from chartwood.parser.corpus import for_each
from chartwood.parser.grammar.kinds import has_scorer
from chartwood.parser.grammar.rules import Finding
from chartwood.treebank.located import Located

FULL_REPORTS = 20  # a file with more trees than this is only summed up, unless --each is given

_COMMONEST = 10  # missing rules that the summary shows
_TABLE_WIDTH = 400  # wider than any screen, since a rule that is wrapped reads as two


class TreeOptions(NamedTuple):
    """The options of `check` that bear on trees."""

    each: bool
    exact: bool
    tagged: bool
    max_rank: int
    jobs: int | None


class _Judged(NamedTuple):
    place: str
    assessment: Assessment


class _Common(NamedTuple):
    """A missing rule, the number of `trees` that need it, and the `place` of the first."""

    trees: int
    missing: Missing
    place: str


@dataclass
class TreeCheck:
    """The outcome of checking some trees against a grammar, and its reports.

    `judged` has each tree's assessment, and `refused` an error for each tree that could not be judged, such
    as one over a limit. If the check `is_brief`, the trees are only summed up, not reported one by one.
    """

    assessor: Assessor
    name: str  # of the files
    options: TreeOptions
    is_brief: bool
    judged: list[_Judged]
    refused: list[Finding]

    @property
    def findings(self) -> list[Finding]:
        """An error for each tree that the grammar does not allow, or that could not be judged."""
        errors = [
            Finding("error", "tree", place, "; ".join(missing.message for missing in found.missing))
            for place, found in self.judged
            if found.missing
        ]
        return errors + self.refused

    @cached_property
    def _allowed(self) -> list[Assessment]:
        return [found for _, found in self.judged if found.allowed]

    @cached_property
    def _log_likelihood(self) -> float | None:
        logprobs = [found.logprob for found in self._allowed if found.logprob is not None]
        return math.fsum(logprobs) if logprobs else None

    @cached_property
    def _words(self) -> int:
        return sum(len(found.tree.leaves()) for found in self._allowed)

    @cached_property
    def _unbeaten(self) -> int:
        """The number of allowed trees that are the best of their sentence."""
        return sum(1 for found in self._allowed if found.factor is not None and not loses(found))

    @cached_property
    def _commonest(self) -> list[_Common]:
        """The missing rules that most trees need. A brief check has not found their nearest rules yet."""
        trees: Counter[tuple[str, str, str]] = Counter()
        first: dict[tuple[str, str, str], _Judged] = {}
        for judged in self.judged:
            for key in dict.fromkeys(map(_identity, judged.assessment.missing)):
                trees[key] += 1
                first.setdefault(key, judged)
        commonest = []
        for key, count in trees.most_common(_COMMONEST):
            place, found = first[key]
            if self.is_brief:
                found = self.assessor.assess(found.tree, self.options.tagged, exact=self.options.exact)
            missing = next(each for each in found.missing if _identity(each) == key)
            commonest.append(_Common(count, missing, place))
        return commonest

    def record(self) -> dict[str, object]:
        """Return the assessments and their summary as data for JSON."""
        commonest = [
            {"trees": trees, "first": place, **missing._asdict()} for trees, missing, place in self._commonest
        ]
        return {
            "trees": [{"place": place, **as_record(found)} for place, found in self.judged],
            "allowed": len(self._allowed),
            "coverage": len(self._allowed) / len(self.judged) if self.judged else None,
            "best": None if self._log_likelihood is None else self._unbeaten,
            "log_likelihood": self._log_likelihood,
            "words": self._words,
            "commonest_missing": commonest,
        }

    def reports(self) -> list[str]:
        """Return the lines on single trees. A blank one follows each report."""
        lines = []
        if not self.is_brief:
            for place, found in self.judged:
                lines += [f"{place}: {found.tree}\n{found}", ""]
        return lines + [f"{each.place}: error: {each.message}" for each in self.refused]

    def summary(self) -> list[str]:
        """Return the lines on all trees together."""
        if not self.judged:
            return []
        allowed = len(self._allowed)
        coverage = percent(allowed / len(self.judged))
        trees = counted(len(self.judged), "tree")
        lines = [f"{self.name}: {allowed:,} of {trees} allowed (coverage {coverage})"]
        if self._log_likelihood is not None:
            lines[0] += f", {self._unbeaten:,} ranked first"
            lines.append(f"The allowed trees have log likelihood {self._log_likelihood:,.4f} (natural log)")
            if self._words:
                # Subtracting from 0 never gives -0.0, as negating would.
                bits = 0 - self._log_likelihood / math.log(2) / self._words
                lines[-1] += f", or {bits:.4f} bits a word"
        if self._commonest and len(self.judged) > 1:
            lines += ["", self._commonest_grid().text(_TABLE_WIDTH)]
        if self.is_brief:
            lines += ["", "--each reports on every tree, with its share and its rank."]
        return lines

    def _commonest_grid(self) -> Grid:
        rows = []
        for trees, missing, place in self._commonest:
            remark = {CLASH: "(features clash)", ROOT: "(not a start symbol)"}.get(missing.kind, "")
            rule = f"{missing.rule} under {missing.under}" if missing.under else missing.rule
            rows.append([f"{trees:,}", rule, missing.nearest or remark, place])
        return Grid(["trees", "commonest missing rules", "nearest rule", "first at"], rows, {0})


def _identity(missing: Missing) -> tuple[str, str, str]:
    """Return what is the same in each tree that lacks the same rule."""
    return missing.kind, missing.rule, missing.under


def check_trees(assessor: Assessor, trees: Sequence[Located], name: str, options: TreeOptions) -> TreeCheck:
    """Judge each tree, on several processes if there are many. `name` is that of their files."""
    is_brief = len(trees) > FULL_REPORTS and not options.each
    jobs = options.jobs or default_jobs(len(trees))
    if has_scorer(assessor.pipeline.grammar):  # each process would load an encoder of its own
        jobs = 1
    results = for_each(partial(_judge, assessor, options, is_brief), (each.tree for each in trees), jobs)
    check = TreeCheck(assessor, name, options, is_brief, [], [])
    passed_over = []
    for located, result in zip(trees, with_progress(results, "judging", lambda: len(trees)), strict=True):
        if result is None:
            passed_over.append(located.place)
        elif isinstance(result, Assessment):
            check.judged.append(_Judged(located.place, result))
        else:
            check.refused.append(Finding("error", "tree", located.place, f"not judged: {result}"))
    if len(passed_over) == len(trees):
        raise InputError(f"{name}: there is no tree to judge, since none has words")
    if passed_over:
        warn(f"passed over {counted(len(passed_over), 'tree')} without words: {listed(passed_over, 3)}")
    return check


def _judge(
    assessor: Assessor, options: TreeOptions, is_brief: bool, tree: Tree | None
) -> Assessment | str | None:
    """Return a tree's assessment, or None if it is empty. An error is returned, so that the others go on."""
    if tree is None:
        return None
    try:
        return assessor.assess(
            tree, options.tagged, exact=options.exact, max_rank=options.max_rank, brief=is_brief
        )
    except NoWords:
        return None
    except ChartwoodError as error:
        return str(error)
