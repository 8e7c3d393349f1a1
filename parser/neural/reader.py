"""Running the encoder and the head over sentences, in batches."""

import os
import threading
from collections.abc import Sequence

import torch
from torch import Tensor

from chartwood.base.errors import InputError
from chartwood.parser.grammar.latent.scorer import Scorer
from chartwood.parser.neural.encoder import Encoder, batches
from chartwood.parser.neural.encoder_loading import trained_encoder
from chartwood.parser.neural.head import Head
from chartwood.parser.neural.scores import Scores

_WORDS_PER_BATCH = 512  # with the padding

# Parsers on several threads may share an encoder, whose tokeniser serves only one at a time.
_encoding = threading.Lock()

# A forked process lacks its parent's threads, and PyTorch would wait for them for ever.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: torch.set_num_threads(1))


class Reader:
    """A scorer with its encoder loaded."""

    def __init__(self, scorer: Scorer) -> None:
        with _encoding:
            self._encoder: Encoder = trained_encoder(scorer.encoder)
        if self._encoder.features != scorer.widths.encoded:
            raise InputError(
                f"the grammar's head does not fit the encoder {scorer.encoder.name}: train it again"
            )
        self._head = loaded_head(scorer).to(self._encoder.device)

    def scores(self, sentences: Sequence[Sequence[str]]) -> list[Scores]:
        """Return the scores of each sentence, which must have a word."""
        with _encoding:
            vectors = self._encoder.vectors(sentences)
        return head_scores(self._head, sentences, vectors)


def loaded_head(scorer: Scorer) -> Head:
    # A new head draws random weights, which must not change the numbers that the user's program draws.
    with torch.random.fork_rng(devices=[]):
        head = Head(scorer.widths, scorer.labels)
    head.load_arrays(scorer.arrays)
    return head.eval()


def head_scores(head: Head, sentences: Sequence[Sequence[str]], vectors: Sequence[Tensor]) -> list[Scores]:
    """Return the scores of each sentence, given the encoder's vectors for it."""
    found = {}
    for batch in batches([len(words) for words in sentences], _WORDS_PER_BATCH):
        with torch.no_grad():
            reading = head([vectors[number] for number in batch])
        starts, ends = reading.starts.cpu().numpy(), reading.ends.cpu().numpy()
        tags = reading.tags.log_softmax(dim=2).cpu().numpy()
        for row, number in enumerate(batch):
            words = tuple(sentences[number])
            positions = len(words) + 1
            found[number] = Scores(
                words, starts[row, :positions], ends[row, :positions], tags[row, : len(words)]
            )
    return [found[number] for number in range(len(sentences))]
