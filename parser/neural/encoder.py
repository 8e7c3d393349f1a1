"""A frozen BERT-like encoder, which gives each word of a sentence a vector from each of a few layers.

The encoder cuts text into *pieces*, and reads a *window* of at most some 500 pieces at a time. A word's
vector is the mean of those of its pieces.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor

from chartwood.parser.neural.spelling import as_text

PIECES_PER_BATCH = 1024  # with the padding; a larger batch is no faster on a processor
_LONGEST_WINDOW = 512
_MARKERS = 2  # the pieces that open and close each window
_RESERVED_POSITIONS = 2  # RoBERTa gives its first positions to no piece


class Window(NamedTuple):
    """The pieces from `start` to `end` are read together. Only the vectors of the *core* are kept."""

    start: int
    end: int
    core_start: int
    core_end: int


def windows(pieces: int, width: int) -> list[Window]:
    """Cut so many pieces into cores. Each is read with a quarter of a window of context on each side."""
    margin = width // 4
    found = []
    done = 0
    while done < pieces:
        start = max(0, min(done - margin, pieces - width))
        end = min(start + width, pieces)
        core_end = end if end == pieces else end - margin
        found.append(Window(start, end, done, core_end))
        done = core_end
    return found


def batches(lengths: Sequence[int], most: int) -> Iterator[list[int]]:
    """Yield the indices of `lengths` in batches, the shortest first.

    Each member of a batch is padded to the longest, and the sum of those lengths is at most `most`. Only a
    batch of one may be larger.
    """
    batch: list[int] = []
    for number in sorted(range(len(lengths)), key=lengths.__getitem__):
        if batch and (len(batch) + 1) * lengths[number] > most:
            yield batch
            batch = []
        batch.append(number)
    if batch:
        yield batch


class Encoder:
    """`model` and `tokenizer` are those of transformers. Layer 0 is the embeddings."""

    def __init__(self, model: Any, tokenizer: Any, layers: Sequence[int], checksum: str) -> None:
        self._model = model
        self._tokenizer = tokenizer
        self.layers = tuple(layers)
        self.checksum = checksum
        self.width: int = model.config.hidden_size
        self.features: int = len(self.layers) * self.width  # of a word, in all its layers together
        self.device: torch.device = model.device
        longest = min(tokenizer.model_max_length, _LONGEST_WINDOW)
        if hasattr(model.config, "max_position_embeddings"):
            longest = min(longest, model.config.max_position_embeddings - _RESERVED_POSITIONS)
        self.window: int = longest - _MARKERS

    def vectors(self, sentences: Sequence[Sequence[str]]) -> list[Tensor]:
        """Return for each sentence, which must have a word, an array indexed by [word, layer, feature]."""
        texts = [as_text(words) for words in sentences]
        cut = self._tokenizer(
            [text for text, _ in texts],
            add_special_tokens=False,
            return_offsets_mapping=True,
            split_special_tokens=True,  # "<s>" in a sentence is text
            verbose=False,
        )
        pieces = [ids or [self._tokenizer.unk_token_id] for ids in cut["input_ids"]]
        return [
            _word_means(piece_vectors, piece_spans, text.spans)
            for piece_vectors, piece_spans, text in zip(
                self._piece_vectors(pieces), cut["offset_mapping"], texts, strict=True
            )
        ]

    def _piece_vectors(self, sentences: Sequence[list[int]]) -> list[Tensor]:
        """Return for each sentence, which is given as its pieces, an array by [piece, layer, feature]."""
        found = [torch.empty(len(pieces), len(self.layers), self.width) for pieces in sentences]
        jobs = [
            (number, window)
            for number, pieces in enumerate(sentences)
            for window in windows(len(pieces), self.window)
        ]
        rows = [sentences[number][window.start : window.end] for number, window in jobs]
        for batch in batches([len(row) + _MARKERS for row in rows], PIECES_PER_BATCH):
            for job, states in zip(batch, self._read([rows[job] for job in batch]), strict=True):
                number, (start, _, core_start, core_end) = jobs[job]
                found[number][core_start:core_end] = states[core_start - start : core_end - start]
        return found

    def _read(self, rows: Sequence[list[int]]) -> Tensor:
        """Run the encoder on some windows. The result is indexed by [window, piece, layer, feature]."""
        tokenizer = self._tokenizer
        ids = torch.full((len(rows), max(map(len, rows)) + _MARKERS), tokenizer.pad_token_id)
        mask = torch.zeros_like(ids)
        for number, row in enumerate(rows):
            marked = [tokenizer.cls_token_id, *row, tokenizer.sep_token_id]
            ids[number, : len(marked)] = torch.tensor(marked)
            mask[number, : len(marked)] = 1
        with torch.no_grad():
            output = self._model(
                input_ids=ids.to(self.device), attention_mask=mask.to(self.device), output_hidden_states=True
            )
        states = torch.stack([output.hidden_states[layer] for layer in self.layers], dim=2)
        return states[:, 1:].float().cpu()  # without the opening marker


def _word_means(
    vectors: Tensor, piece_spans: Sequence[tuple[int, int]], word_spans: Sequence[tuple[int, int]]
) -> Tensor:
    """Average the pieces that overlap each word. One piece can serve two words, as "don" does in "don't"."""
    piece_starts = [start for start, _ in piece_spans]
    piece_ends = [end for _, end in piece_spans]
    shares = torch.zeros(len(word_spans), len(vectors))
    for word, (start, end) in enumerate(word_spans):
        # A word that the tokeniser drops, such as a control character, borrows its neighbour's piece.
        first = min(bisect_right(piece_ends, start), len(vectors) - 1)
        last = max(bisect_left(piece_starts, end), first + 1)
        shares[word, first:last] = 1 / (last - first)
    return torch.einsum("wp,plf->wlf", shares, vectors)
