"""The encoder's vectors for a whole treebank, kept on disk, since they take some 5 kB for each word."""

import io
from collections.abc import Callable, Sequence
from typing import IO

import numpy as np
import torch
from torch import Tensor

from chartwood.parser.neural.encoder import Encoder, batches

_WORDS_AT_ONCE = 4096
_STORED = np.dtype(np.float16)
_LARGEST = float(np.finfo(_STORED).max)


class VectorFile:
    """The sentences lie end to end, the shortest first, so that those encoded together need little padding.

    `file` must be open to read and to write. It is empty, or holds the first part of these very vectors.
    """

    def __init__(self, file: IO[bytes], encoder: Encoder, sentences: Sequence[Sequence[str]]) -> None:
        self._file = file
        self._encoder = encoder
        self._sentences = sentences
        self._word_shape = (len(encoder.layers), encoder.width)
        self._groups = list(batches([len(words) for words in sentences], _WORDS_AT_ONCE))
        self._starts: dict[int, int] = {}  # of each sentence, in bytes
        self.size = 0
        for group in self._groups:
            for number in group:
                self._starts[number] = self.size
                self.size += self._bytes_of(number)

    def _bytes_of(self, number: int) -> int:
        return len(self._sentences[number]) * self._encoder.features * _STORED.itemsize

    def fill(self, report: Callable[[float], None]) -> None:
        """Compute what the file still lacks, and `report` the share of it that is there."""
        present = self._file.seek(0, io.SEEK_END)
        for group in self._groups:
            end = self._starts[group[-1]] + self._bytes_of(group[-1])
            if end > present:
                vectors = torch.cat(self._encoder.vectors([self._sentences[number] for number in group]))
                self._file.seek(self._starts[group[0]])
                self._file.write(vectors.clamp(-_LARGEST, _LARGEST).numpy().astype(_STORED).tobytes())
            report(end / self.size)
        self._file.flush()

    def __len__(self) -> int:
        return len(self._sentences)

    def __getitem__(self, number: int) -> Tensor:
        """Return one sentence's vectors, indexed by [word, layer, feature]."""
        self._file.seek(self._starts[number])
        content = bytearray(self._file.read(self._bytes_of(number)))
        return torch.frombuffer(content, dtype=torch.float16).float().reshape(-1, *self._word_shape)
