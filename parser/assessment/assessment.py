"""`Assessment`, the public result of `Parser.assess`."""

import math
from dataclasses import dataclass, field
from typing import Any

from chartwood.forest.tree import Tree
from chartwood.forest.tree.terminal import harmless
from chartwood.parser.assessment import report
from chartwood.parser.assessment.findings import TIE, Difference, Missing, RuleUse, factor_of


@dataclass(repr=False)
class Assessment:
    """What a grammar makes of a given tree. Printing it gives a report.

    Attributes:
        tree: The tree that was judged. It is the given one, but cleaned if the grammar's trees are.
        missing: Each reason why the grammar does not allow the tree. It is empty if the grammar does.
        logprob: The natural log of the tree's probability, summed over any hidden categories. It is
            `-math.inf` if the tree is not allowed, and None if the grammar has no weights.
        share: The tree's part of the sentence's probability, from 0 to 1. Without weights all trees have
            equal parts. It is None if a limit or a cycle prevents it, and `notes` then say so.
        rank: 1 + the number of likelier trees, so trees that tie share a rank. It is None if the tree is
            not allowed, or if it is beyond `max_rank`.
        rules: The rule of each phrase, each mother before her daughters. Their log probabilities add up to
            `logprob`, but for what several hidden derivations or a latent grammar's subcategories add.
        best: The parser's best tree for the sentence. It is None if the given tree is not allowed.
        differences: Each place where `best` differs from the tree, with the rules on each side.
        notes: Remarks for people, such as that a word was read as `<unk>`.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.Grammar.from_string("S -> A [0.8] | B [0.2]\\nA -> 'x' [1]\\nB -> 'x' [1]")
        >>> found = chartwood.Parser(grammar).assess("(S (B x))")
        >>> found.allowed, found.rank, round(found.share, 6), round(found.factor, 6), found.best
        (True, 2, 0.2, 4.0, <Tree (S (A x))>)
    """

    tree: Tree
    missing: list[Missing] = field(default_factory=list)
    logprob: float | None = None
    share: float | None = None
    rank: int | None = None
    rules: list[RuleUse] = field(default_factory=list)
    best: Tree | None = None
    differences: list[Difference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def allowed(self) -> bool:
        """Whether the grammar can build the tree.

        Example:
            >>> import chartwood
            >>> chartwood.Parser("pile").assess("(Pile (Pile box))").allowed
            False
        """
        return not self.missing

    @property
    def factor(self) -> float | None:
        """How many times as likely the best tree is. It is None without weights, or without a `best`.

        Example:
            >>> import chartwood
            >>> chartwood.Parser("pile").assess("(Pile box)").factor
            1.0
        """
        loss = _loss(self)
        return None if loss is None else factor_of(loss)

    def __str__(self) -> str:
        words = self.tree.leaves()
        sections = [verdict(self)]
        if self.missing:
            sections.append(report.missing_text(self.missing, words))
        loss = _loss(self)
        if self.differences and loss is not None:
            sections.append(f"The best tree is\n{self.best}")
            sections.append(report.differences_text(self.differences, loss, words))
        if self.rules:
            sections.append(report.rules_text(self.rules, self.logprob, words))
        if self.notes:
            sections.append("\n".join(f"note: {note}" for note in self.notes))
        return harmless("\n\n".join(sections))

    def __repr__(self) -> str:
        return f"<Assessment: {verdict(self)}>"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """Show the whole report in Jupyter and IPython."""
        printer.text(str(self))


def _loss(found: Assessment) -> float | None:
    """Return the log of the factor by which the best tree wins."""
    if found.best is None or found.best.logprob is None or found.logprob is None:
        return None
    return found.best.logprob - found.logprob


def verdict(found: Assessment) -> str:
    """Sum an assessment up in one line."""
    if found.missing:
        return report.refusal(found.missing)
    return report.standing(found.logprob, found.share, found.rank, _loss(found), found.best == found.tree)


def loses(found: Assessment) -> bool:
    """Whether the grammar allows the tree, but finds another likelier."""
    return found.factor is not None and found.factor > 1 + TIE


def as_record(found: Assessment) -> dict[str, object]:
    """Return an assessment as data for JSON, which has no number for the log of 0."""
    return {
        "tree": str(found.tree),
        "allowed": found.allowed,
        "logprob": None if found.logprob == -math.inf else found.logprob,
        "share": found.share,
        "rank": found.rank,
        "missing": [missing._asdict() for missing in found.missing],
        "rules": [use._asdict() for use in found.rules],
        "best": None if found.best is None else str(found.best),
        "factor": found.factor,
        "differences": [_difference_record(difference) for difference in found.differences],
        "notes": found.notes,
    }


def _difference_record(difference: Difference) -> dict[str, object]:
    given = [use._asdict() for use in difference.given]
    best = [use._asdict() for use in difference.best]
    return difference._asdict() | {"given": given, "best": best}
