"""Where the readings of a sentence differ, as `chartwood explain` prints it."""

from __future__ import annotations

import math
import shlex
import textwrap
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from chartwood.base.advice import advice, option
from chartwood.base.errors import InputError, check_choice
from chartwood.base.facades import inner
from chartwood.base.files import PICTURE_FORMATS, PathLike, format_by_extension, write_file
from chartwood.base.limits import FEW_TREES
from chartwood.base.numbers import counted
from chartwood.forest.explain.doubts.asking import ask, count_worth_showing
from chartwood.forest.explain.question_text import question_text, ruler
from chartwood.forest.explain.question_types import Question
from chartwood.forest.packed import PackedForest
from chartwood.forest.passes.constraints import NEGATION
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.feature_display import meaning_lines, with_features
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.forest.tree.legend import legend_text, meanings_of
from chartwood.forest.tree.terminal import draw

if TYPE_CHECKING:
    from chartwood.forest.tree.canvas import Picture

QUESTIONS_SHOWN = 8
ANSWERS_SHOWN = 4
_TREES_SHOWN = 8
_WIDTH = 80


class Illustration(NamedTuple):
    """What is shown of a forest besides its questions.

    Attributes:
        legend: What the forest's labels stand for.
        trees: If a written grammar's forest leaves nothing to ask, its best tree, and any trees that have
            just the same constituents and differ in their features. Otherwise it is empty.
    """

    legend: dict[str, str]
    trees: list[Tree]


@dataclass(frozen=True)
class Explanation:
    """Where the readings of a sentence differ. Get one from `Forest.explain`.

    It prints as `chartwood explain` does, and in Jupyter it draws itself as arcs over the sentence.

    Attributes:
        tokens: The words of the sentence.
        questions: What a reader would ask, each a `Question`. None is settled by the answers before it.
        count: The number of trees; None where that tells nothing, as with a treebank grammar.
        error: Why there is no parse, or None if there is one.

    Example:
        >>> import chartwood
        >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
        >>> forest = parser.parse("the viking killed the pirate with a sword")
        >>> explanation = forest.explain()
        >>> explanation.count, [answer.text for answer in explanation.questions[0].answers]
        (2, ['killed', 'the pirate'])
    """

    tokens: list[str]
    questions: tuple[Question, ...]
    count: float | None
    error: str | None = None
    _illustration: Illustration = field(default=Illustration({}, []), repr=False, compare=False)

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write the picture of the ambiguity, as `chartwood explain -o` does.

        Args:
            path: The file.
            format: "svg", "png", "pdf" or "dot". By default the file's extension gives it.

        Raises:
            InputError: If the format is another, there is no parse, or the file cannot be written.

        Example:
            >>> import chartwood
            >>> chartwood.parse("the viking killed the pirate with a sword", "viking").explain().save("a.svg")
        """
        if format is None:
            format = format_by_extension(path)
            if format not in PICTURE_FORMATS:
                known = ", .".join(PICTURE_FORMATS)
                raise InputError(f"{path}: the extension names no picture: use .{known}, or give format=")
        check_choice("picture format", format, PICTURE_FORMATS)
        write_file(path, explanation_picture(self).pipe(format=format))

    def _repr_svg_(self) -> str | None:
        if self.error is not None:
            return None
        return str(explanation_picture(self).pipe(format="svg", encoding="utf-8"))

    def __inner__(self) -> Illustration:
        return self._illustration

    def __str__(self) -> str:
        return explanation_text(self, _WIDTH, QUESTIONS_SHOWN, ANSWERS_SHOWN)


def explain_forest(forest: PackedForest, table: HeadTable | None, min_share: float | None) -> Explanation:
    """Do the work of `Forest.explain`: find the questions or, if there are none, the trees to show."""
    if forest.source is None:
        return Explanation(forest.tokens, (), 0, forest.error)
    trained = forest.origin.trained
    view = forest.dependency_view(forest.summable(), table)
    meanings = meanings_of(view.labels, trained)
    questions = tuple(ask(view, trained, min_share, meanings))
    count = count_worth_showing(view, trained)
    if questions or trained:
        return Explanation(forest.tokens, questions, count, None, Illustration(meanings, []))
    shown = _trees_to_show(view.source, count, forest.weighted)
    if count == 1 and forest.count() == math.inf:  # The cycles were left out, as they have no sum.
        count = math.inf
    return Explanation(forest.tokens, (), count, None, Illustration(meanings, shown))


def _trees_to_show(source: Source, count: float | None, weighted: bool) -> list[Tree]:
    """Return the best tree; or the first few, if all trees of a small forest have the same constituents."""
    if count is None or count > FEW_TREES:
        return source.k_best(1, weighted)
    trees = source.k_best(FEW_TREES, weighted)
    look_alike = len({frozenset(tree.spans()) for tree in trees}) == 1
    return trees[:_TREES_SHOWN] if look_alike else trees[:1]


def leading_questions(
    explanation: Explanation, most_questions: int = QUESTIONS_SHOWN, most_answers: int = ANSWERS_SHOWN
) -> list[Question]:
    """Return the first questions, each with only its likeliest answers. A picture has no room for more."""
    questions = explanation.questions[:most_questions]
    return [replace(question, answers=question.answers[:most_answers]) for question in questions]


def explanation_picture(
    explanation: Explanation, most_questions: int = QUESTIONS_SHOWN, most_answers: int = ANSWERS_SHOWN
) -> Picture:
    """Draw the sentence with its arcs. Where the text shows a tree in place of questions, so does this."""
    from chartwood.forest.explain.arcs.picture import arc_picture
    from chartwood.forest.tree.tree_picture import tree_picture

    if explanation.error is not None:
        raise InputError(f"there is nothing to draw: {explanation.error}")
    legend, trees = inner(explanation)
    if trees:
        return tree_picture(trees[:1], caption=[verdict(explanation)], meanings=legend)
    if explanation.questions:
        heading = _heading(explanation.count, len(explanation.questions), most_questions) + "."
    else:
        heading = verdict(explanation)
    questions = leading_questions(explanation, most_questions, most_answers)
    return arc_picture(explanation.tokens, questions, heading, legend)


def explanation_text(explanation: Explanation, width: int, most_questions: int, most_answers: int) -> str:
    questions = explanation.questions
    parts = [ruler(explanation.tokens, width)]
    if explanation.error is not None:
        parts.append(_failure(explanation.error, width))
    elif questions:
        parts.append(_heading(explanation.count, len(questions), most_questions) + ":")
        for number, question in enumerate(questions[:most_questions], 1):
            parts.append(question_text(question, number, width, most_answers))
        parts.append(_advice(questions[0]))
    else:
        parts.append(textwrap.fill(verdict(explanation), width))
        parts += _drawn(inner(explanation), width)
    return "\n\n".join(parts)


def _failure(error: str, width: int) -> str:
    reasons = [
        textwrap.fill(
            reason,
            width,
            initial_indent="  - ",
            subsequent_indent="    ",
            break_on_hyphens=False,
            break_long_words=False,
        )
        for reason in error.split("; ")
    ]
    return "\n".join(["No parse:", *reasons])


def _heading(count: float | None, questions: int, most: int) -> str:
    """Return a line such as "5 readings; 2 questions"."""
    asked = counted(questions, "question")
    if questions > most:
        more = advice(command="-k shows more", python=".questions has all")
        asked = f"the first {most} of {asked} ({more})"
    if count is not None:
        noun = "reading" if count <= FEW_TREES else "tree"
        asked = f"{counted(count, noun)}; {asked}"
    return asked[0].upper() + asked[1:]


def _advice(first: Question) -> str:
    constraint = next(each.constraint for each in first.answers if not each.constraint.startswith(NEGATION))
    how = advice(
        command=f"add --require {shlex.quote(constraint)}",
        python=f"call narrowed({option('require', constraint)})",
    )
    return f"To settle the first, {how} or another of its answers."


def verdict(explanation: Explanation) -> str:
    """Return what is said when there is nothing to ask."""
    count = explanation.count
    if count == 1:
        return "1 reading: nothing to choose."
    if count is not None and len(inner(explanation).trees) > 1:
        lister = advice(command="chartwood parse --all", python="Forest.all")
        return f"{count} trees of the same constituents: {lister} shows them."
    # The forest may be a narrowed one, so this makes no claim about the sentence as a whole.
    natural = "1 reading stands out: one natural reading, and nothing to choose."
    if count == math.inf:
        return f"{natural} A cycle gives it infinitely many trees."
    return natural


def _drawn(illustration: Illustration, width: int) -> list[str]:
    if not illustration.trees:
        return []
    best = illustration.trees[0]
    meanings = "\n".join(line for tree in illustration.trees for line in meaning_lines(tree))
    legend = legend_text((subtree.label for subtree in best.subtrees()), illustration.legend, width)
    return [part for part in (draw(with_features(best), width), meanings, legend) if part]
