"""The head: from an encoder's word vectors to a score for each labelled span and for each tag.

A two-way LSTM reads the words. A *fencepost* is a position between two words, and is described by the LSTM's
states on both its sides. Each fencepost is projected once as the start of a span and once as the end, so a
span costs only the sum of two vectors and one small product (Stern, Andreas and Klein 2017).
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import pad
from torch.nn.utils.rnn import pad_sequence

from chartwood.parser.grammar.latent.scorer import DEPTH, LENGTH_CLASSES, Labels, Widths, length_classes

_ENCODED_DROPOUT = 0.2
_DROPOUT = 0.3


class Reading(NamedTuple):
    """What the head has made of some sentences. Each array has a row for each sentence, with padding."""

    starts: Tensor  # [sentence, fencepost, feature]
    ends: Tensor  # the same
    tags: Tensor  # logits, by [sentence, word, tag]


class TwoWayLayer(nn.Module):
    """A bidirectional LSTM. PyTorch's own would read the padding first, or else need slow packed input."""

    def __init__(self, inputs: int, width: int) -> None:
        super().__init__()
        self.rightward = nn.LSTM(inputs, width, batch_first=True)
        self.leftward = nn.LSTM(inputs, width, batch_first=True)

    def forward(self, words: Tensor, lengths: Tensor) -> Tensor:
        sentences = torch.arange(len(words), device=words.device)[:, None]
        positions = torch.arange(words.shape[1], device=words.device)
        is_word = positions < lengths[:, None]
        # This order reverses each sentence, and leaves its padding at the end.
        mirrored = torch.where(is_word, lengths[:, None] - 1 - positions, positions)
        rightward, _ = self.rightward(words)
        leftward, _ = self.leftward(words[sentences, mirrored])
        return torch.cat([rightward, leftward[sentences, mirrored]], dim=2) * is_word[:, :, None]


class Head(nn.Module):
    """`mean` and `deviation` standardise the encoder's features, of which a few are very large."""

    mean: Tensor
    deviation: Tensor

    def __init__(self, widths: Widths, labels: Labels) -> None:
        super().__init__()
        both_ways = 2 * widths.lstm
        self.register_buffer("mean", torch.zeros(widths.encoded))
        self.register_buffer("deviation", torch.ones(widths.encoded))
        self.words = nn.Linear(widths.encoded, widths.word)
        self.layers = nn.ModuleList(
            TwoWayLayer(both_ways if layer else widths.word, widths.lstm) for layer in range(DEPTH)
        )
        self.fenceposts = nn.Linear(2 * both_ways, 2 * widths.span)
        self.lengths = nn.Embedding(LENGTH_CLASSES, widths.span)
        self.phrases = nn.Linear(widths.span, len(labels.phrases))
        self.tags = nn.Linear(both_ways + widths.word, len(labels.tags))

    def forward(self, sentences: Sequence[Tensor]) -> Reading:
        """Read some sentences, each as the encoder gives it."""
        device = self.mean.device
        lengths = torch.tensor([len(vectors) for vectors in sentences], device=device)
        encoded = (torch.cat(list(sentences)).to(device).flatten(1) - self.mean) / self.deviation
        projected = self.words(self._dropped(encoded, _ENCODED_DROPOUT))
        words = pad_sequence(list(projected.split(lengths.tolist())), batch_first=True)
        states = words
        for layer in self.layers:
            states = self._dropped(layer(states, lengths), _DROPOUT)
        # Beyond each end of a sentence the state is 0.
        before, after = pad(states, (0, 0, 1, 0)), pad(states, (0, 0, 0, 1))
        starts, ends = self.fenceposts(torch.cat([before, after], dim=2)).chunk(2, dim=2)
        return Reading(starts, ends, self.tags(torch.cat([states, words], dim=2)))

    def _dropped(self, features: Tensor, share: float) -> Tensor:
        return nn.functional.dropout(features, share, self.training)

    def span_logits(self, starts: Tensor, ends: Tensor, lengths: Tensor) -> Tensor:
        """Score each label of some spans, given their fenceposts' vectors and their lengths in words."""
        classes = torch.from_numpy(length_classes(lengths.cpu().numpy())).to(starts.device)
        logits: Tensor = self.phrases((starts + ends + self.lengths(classes)).relu())
        return logits

    def arrays(self) -> dict[str, NDArray[np.float32]]:
        """Return the weights, rounded to 16 bits as in a file, so that saving a grammar changes no parse."""
        return {name: weights.cpu().half().float().numpy() for name, weights in self.state_dict().items()}

    def load_arrays(self, arrays: Mapping[str, NDArray[np.float32]]) -> None:
        self.load_state_dict({name: torch.tensor(array) for name, array in arrays.items()})
