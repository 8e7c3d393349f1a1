"""A sentence's result in each of the parse command's formats.

A "record" is the output for one sentence. A "reading" stands for all the trees that differ only in tags and
unary chains, and its "share" is their part of the sentence's probability.
"""

import math

from chartwood.base.errors import InputError
from chartwood.base.files import PICTURE_FORMATS
from chartwood.base.limits import FEW_TREES
from chartwood.base.numbers import count_text, counted, nonzero_percent, probability_text, share_text
from chartwood.cli.console import as_json, json_count, on_screen, screen_width, wrapped
from chartwood.cli.corpora import file_and_line
from chartwood.forest.explain.differences import differences
from chartwood.forest.tree import Tree, latex
from chartwood.forest.tree.conllu import HeadRules, conllu, conllu_without_parse, text_comment
from chartwood.forest.tree.feature_display import as_data, meaning_lines, meanings, with_features
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.legend import legend_text, meanings_of
from chartwood.forest.tree.notations import format_tree, no_tree
from chartwood.forest.tree.terminal import draw
from chartwood.forest.tree.traversal import Branch, brackets
from chartwood.forest.tree.typed_text import TypedText
from chartwood.parser.corpus import DetailedResult, Request, Result
from chartwood.parser.grammar.kinds import treebank_labels
from chartwood.parser.pipeline import Pipeline

RESULT_FORMATS = ("text", "brackets", "json", "indented", "lists", "bllip", "conllu", "latex", "qtree")
PARSE_FORMATS = (*RESULT_FORMATS, *PICTURE_FORMATS)

_BLLIP_NO_PARSE = -99_999  # the log2 probability of the flat tree that stands in for a failed parse


def check_weights_for(format: str, weighted: bool) -> None:
    """Raise an error if the format cannot do without probabilities, and the grammar has none."""
    if format == "bllip" and not weighted:
        raise InputError(
            "the bllip format needs probabilities: --normalize gives a category's rules equal ones"
        )


class Printer:
    """Turns results into the output of one run of the command.

    `many` says that the run may have several sentences, and `features` asks for all features in the labels.
    """

    def __init__(
        self,
        format: str,
        request: Request,
        many: bool,
        output: str | None,
        pipeline: Pipeline,
        features: bool,
    ) -> None:
        self._format = format
        self._request = request
        self._many = many
        self._output = output
        self._width = screen_width(output)
        self._features = features
        self._trained = pipeline.origin.trained
        self._treebank_labels = treebank_labels(pipeline.grammar)
        self._labels_shown: set[str] = set()
        self._conllu_heads = HeadRules(request.heads)
        self._content_heads = ContentHeads(request.heads, pipeline.origin.head_marks)

    def single(self, result: Result) -> str | bytes:
        """Return the whole output of a run that has one sentence."""
        if self._format in PICTURE_FORMATS:
            from chartwood.forest.tree.tree_picture import ranked_picture

            trees = [self._labelled(tree) for tree in result.trees]
            shares = _shares(result) if _shows_readings(result) else []
            labels = {subtree.label for tree in result.trees for subtree in tree.subtrees()}
            legend = meanings_of(self._treebank_labels or labels, self._trained)
            picture = ranked_picture(trees, result.inside, shares, legend)
            return bytes(picture.pipe(format=self._format))
        text = self.record(result, 1) + "\n"
        if closing := self.closing():
            text += closing + "\n"
        return text

    def record(self, result: Result, number: int, place: str = "") -> str:
        """Return the lines for the `number`-th sentence, counting from 1. `place` is as in corpora.py."""
        if self._format == "json":
            return self._json(result, place)
        if self._format == "text":
            separator = "\n" if number > 1 else ""
            return separator + self._text(result)
        if self._format == "conllu":
            return self._conllu(result, number)
        if self._format == "bllip":
            return _bllip(result, number)
        if self._format in latex.PACKAGES:
            return self._latex(result, number)
        return self._bracketed(result)

    def closing(self) -> str | None:
        """Return what follows the last record, if anything does: a legend, or the end of a document."""
        if self._labels_shown:
            known = meanings_of(self._treebank_labels or self._labels_shown, self._trained)
            legend = legend_text(self._labels_shown, known, self._width)
            return f"\n{legend}" if legend else None
        if self._format in latex.PACKAGES:
            return latex.END_DOCUMENT
        return None

    def _labelled(self, tree: Tree) -> Branch:
        """Return the tree with its features in its labels, if they were asked for."""
        return with_features(tree, everything=True) if self._features else tree

    def _written_trees(self, result: Result) -> list[str]:
        return [format_tree(self._labelled(tree), self._format) for tree in result.trees]

    def _bracketed(self, result: Result) -> str:
        text = "\n".join(self._written_trees(result) or [no_tree(self._format)])
        if self._many and (self._request.all or self._request.k > 1):
            text += "\n"  # a blank line shows where one sentence's trees end
        return text

    def _latex(self, result: Result, number: int) -> str:
        lines = []
        if number == 1:
            lines.append(latex.begin_document(latex.PACKAGES[self._format]))
        for tree in self._written_trees(result) or ["(no parse)"]:
            lines += [tree, r"\par\bigskip"]
        return "\n".join(lines)

    def _json(self, result: Result, place: str) -> str:
        parses = [self._json_parse(tree) for tree in result.trees]
        for parse, share in zip(parses, _shares(result), strict=False):
            parse["share"] = share
        record: dict[str, object] = {"tokens": result.tokens, "parses": parses}
        if self._request.count:
            record["count"] = json_count(result.count)
        if self._request.inside:
            record["inside"] = result.inside
        record["error"] = result.error
        if typed := _typed(result):
            record["text"] = typed.text
            record["offsets"] = typed.offsets if len(typed.offsets) == len(result.tokens) else None
            if self._many:
                record |= {"char_start": typed.char_start, **file_and_line(place)}
        return as_json(record)

    def _json_parse(self, tree: Tree) -> dict[str, object]:
        parse: dict[str, object] = {"tree": brackets(self._labelled(tree)), "logprob": tree.logprob}
        if meaning := meanings(tree):
            parse["meaning"] = meaning
        if self._features:
            parse["features"] = [as_data(subtree.features) for subtree in tree.subtrees()]
        return parse

    def _conllu(self, result: Result, number: int) -> str:
        typed = _typed(result)
        text = text_comment(result.tokens, typed)
        if not result.trees:
            rows = conllu_without_parse(result.tokens, typed)
            return "\n".join([f"# sent_id = {number}", text, f"# error = {result.error}", rows, ""])
        arc_shares = result.arc_shares if isinstance(result, DetailedResult) else []
        lines = []
        for rank, tree in enumerate(result.trees, 1):
            sent_id = f"{number}-{rank}" if len(result.trees) > 1 else str(number)
            lines += [f"# sent_id = {sent_id}", text, conllu(tree, self._conllu_heads, arc_shares, typed), ""]
        return "\n".join(lines)

    def _text(self, result: Result) -> str:
        lines = []
        if self._many:
            lines.append(" ".join(result.tokens))
        if result.error and not result.trees:
            verdict = "Refused" if result.refused else "No parse"
            lines.append(on_screen(f"{verdict}: {result.error}", self._output))
            return "\n".join(lines)
        if self._request.inside:
            lines.append(_probability_line(result.inside))
        if _shows_readings(result):
            lines += self._readings_heading(result)
        elif result.count is not None:
            lines.append(self._trees_heading(result, result.count))
        told = differences(result.trees, self._content_heads)
        if self._request.sample:
            told = _with_repeats_named(result.trees, told)
        for rank, tree in enumerate(result.trees, 1):
            self._labels_shown.update(subtree.label for subtree in tree.subtrees())
            if lines:
                lines.append("")
            lines.append(_caption(rank, tree, result))
            lines += [wrapped(difference, self._width, "   ", "     ") for difference in told[rank - 1]]
            lines.append(draw(with_features(tree, self._features), self._width))
            lines += meaning_lines(tree)
        return "\n".join(lines)

    def _readings_heading(self, result: Result) -> list[str]:
        """Return the lines above trees that each stand for a reading."""
        lines = []
        if result.count is not None and (self._request.count or not self._trained):
            lines.append(f"{count_text(result.count, self._request.count).capitalize()} trees.")
        found = len(result.trees)
        if found == self._request.k:  # there may be more
            likeliest = "likeliest reading" if found == 1 else f"{found} likeliest readings"
            lines.append(f"The {likeliest}, tags and unary chains aside (-k shows more):")
        else:
            lines.append(f"{counted(found, 'reading')}, tags and unary chains aside:")
        return lines

    def _trees_heading(self, result: Result, count: float) -> str:
        """Return the line above plain trees, such as "5 readings; the best 3 (-k shows more):"."""
        noun = "tree" if self._trained and count > FEW_TREES else "reading"
        if count != 1:
            noun += "s"
        heading = f"{count_text(count, self._request.count)} {noun}"
        heading = heading[0].upper() + heading[1:]
        if not result.trees:
            return heading
        if self._request.sample:
            return f"{heading}; {len(result.trees):,} drawn at random:"
        if self._request.all or len(result.trees) >= count:
            return f"{heading}:"
        if self._request.decode == "mbr":
            return f"{heading}; by MBR:"
        shown = "the first" if result.trees[0].logprob is None else "the best"
        if len(result.trees) > 1:
            shown += f" {len(result.trees)}"
        return f"{heading}; {shown} (-k shows more):"


def _bllip(result: Result, number: int) -> str:
    """Return a k-best list as the BLLIP reranker reads it: a heading, then a log2 probability and a tree.

    The reranker mistakes a list of no trees for another format, so a failed parse gets one flat tree. It also
    overwrites the root's label, so a tree whose root is a real category gets S1 above it.
    """
    trees = result.trees
    if not trees:
        leaves = [Tree("X", [token]) for token in result.tokens or ["-"]]
        trees = [Tree("FRAG", leaves, _BLLIP_NO_PARSE * math.log(2))]
    lines = [f"{len(trees)}\t{number}"]
    for tree in trees:
        rooted = tree if tree.label in ("S1", "TOP", "ROOT") else Tree("S1", [tree])
        log2_probability = (tree.logprob or 0) / math.log(2)
        lines += [f"{log2_probability:.6f}", str(rooted)]
    return "\n".join([*lines, ""])


def _with_repeats_named(trees: list[Tree], told: list[list[str]]) -> list[list[str]]:
    """Replace what is said about a tree that was drawn before by the number of that draw."""
    first_draws: dict[tuple[Tree, float | None], int] = {}
    said = []
    for number, (tree, lines) in enumerate(zip(trees, told, strict=True), 1):
        first = first_draws.setdefault((tree, tree.logprob), number)
        said.append(lines if first == number else [f"the same tree as {first}"])
    return said


def _typed(result: Result) -> TypedText | None:
    return result.typed if isinstance(result, DetailedResult) else None


def _shares(result: Result) -> list[float]:
    return result.shares if isinstance(result, DetailedResult) else []


def _shows_readings(result: Result) -> bool:
    """Whether the text speaks of readings that group many trees, as it does unless the forest is small."""
    return bool(_shares(result)) and (result.count is None or result.count > FEW_TREES)


def _probability_line(inside: float | None) -> str:
    if inside is None:
        return "Sentence probability: none, as the grammar has no weights"
    return f"Sentence probability: {probability_text(inside)} (log {inside:.6f})"


def _caption(rank: int, tree: Tree, result: Result) -> str:
    """Return the line above one tree: its rank and, where they are known, its probability and its share."""
    if _shows_readings(result):
        share = _shares(result)[rank - 1]
        caption = f"{rank}. {nonzero_percent(share)} of the total"
        if tree.logprob is not None:
            caption += f"; its best tree has {tree_probability(tree.logprob)}"
        return caption
    if tree.logprob is None:
        return f"{rank}."
    caption = f"{rank}. {tree_probability(tree.logprob)}"
    if result.inside is not None:
        caption += f", {share_text(tree.logprob, result.inside)} of the total"
    return caption


def tree_probability(logprob: float) -> str:
    return f"p = {probability_text(logprob)} (log {logprob:.4f})"
