"""A corpus's cross-entropy and perplexity, as `surprisal --summary` adds them up and prints them."""

import math
from dataclasses import dataclass

from chartwood.base.numbers import counted
from chartwood.cli.console import as_json, tsv_figure, wrapped
from chartwood.forest.tree.grids import Grid
from chartwood.parser.surprisal import Surprisal

_MOST_BITS = 1023  # 2 to a higher power is too large for a float


@dataclass
class CrossEntropy:
    """The totals of the sentences that have a probability, and the number of those that `failed` to get one.

    `bits` is -log2 of the corpus's probability, so it includes the surprisal of each sentence's end. Courses
    differ in whether that end also counts as a word, so every format gives the figures both ways.
    """

    sentences: int = 0
    words: int = 0
    bits: float = 0.0
    failed: int = 0

    def add(self, found: Surprisal) -> None:
        if found.end is None:
            self.failed += 1
            return
        self.sentences += 1
        self.words += len(found.tokens)
        self.bits += math.fsum(bits for bits in found.surprisal if bits is not None) + found.end

    def written(self, format: str, width: int) -> str:
        """Write the summary as "json", as "tsv", or as "text" for a screen of this width."""
        if format == "text":
            return self._text(width)
        record = self._record()
        if format == "json":
            return as_json(record)
        return "\t".join(record) + "\n" + "\t".join(map(tsv_figure, record.values()))

    def _record(self) -> dict[str, float | None]:
        with_ends = self._bits_over(self.words + self.sentences)
        words_only = self._bits_over(self.words)
        return {
            "sentences": self.sentences,
            "failed": self.failed,
            "words": self.words,
            "bits": self.bits,
            "cross_entropy": with_ends,
            "perplexity": _perplexity(with_ends),
            "cross_entropy_words_only": words_only,
            "perplexity_words_only": _perplexity(words_only),
        }

    def _bits_over(self, count: int) -> float | None:
        return self.bits / count if count else None

    def _text(self, width: int) -> str:
        if not self.sentences:
            return f"No cross-entropy: {counted(self.failed, 'sentence')} failed, and none is left."
        rows = [self._row("words and ends", self.words + self.sentences), self._row("words only", self.words)]
        table = Grid(["divided among", "count", "cross-entropy (bits a word)", "perplexity"], rows, {1, 2, 3})
        total = f"{self.bits:,.2f} bits in {counted(self.sentences, 'sentence')}, with the end of each."
        if self.failed:
            failures = (
                f"Left out: {counted(self.failed, 'sentence')} that failed. "
                "Compare grammars only on the same sentences."
            )
        else:
            failures = "No sentence failed."
        return table.text(width) + "\n\n" + wrapped(f"{total} {failures}", width, later="")

    def _row(self, name: str, count: int) -> list[str]:
        bits = self.bits / count
        perplexity = _perplexity(bits)
        return [name, f"{count:,}", f"{bits:.4f}", "∞" if perplexity is None else f"{perplexity:,.3f}"]


def _perplexity(bits: float | None) -> float | None:
    if bits is None or bits > _MOST_BITS:
        return None
    return math.pow(2, bits)
