"""Training the head on the vectors of a frozen encoder.

Each label of each span is a question of its own, to be answered yes or no, and each word has one right tag.
The loss is the cross-entropy of all these answers.
"""

import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from chartwood.base.errors import InputError
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import is_preterminal, positioned
from chartwood.parser.grammar.latent.scorer import Labels, Widths
from chartwood.parser.neural.encoder import Encoder, batches
from chartwood.parser.neural.head import Head
from chartwood.treebank.neural.vector_file import VectorFile

_LONGEST_EXAMPLE = 300  # words; the memory for a sentence grows with the square of its length
_NARROWEST, _WIDEST = 16, 256  # of the LSTM
_FEWEST_WORDS_PER_STEP, _MOST_WORDS_PER_STEP = 64, 512
_FEWEST_STEPS = 100  # in an epoch: a small treebank is taken in smaller batches
_LEARNING_RATE = 1.5e-3  # for the widest head; a narrower one needs larger steps
_WARM_UP = 0.3  # of the first epoch, in which the learning rate rises from 0
_COOL_DOWN = 0.6  # of all epochs, in which it falls to 0 again
_ADAM_DECAYS = (0.9, 0.98)  # of Adam's running means of the gradient and of its square
_WEIGHT_DECAY = 0.05
_LONGEST_GRADIENT = 1.0  # a gradient with a larger norm is scaled down to this
_SAMPLE = 1000  # sentences, from which the mean and the deviation of each feature are taken
_LEAST_DEVIATION = 1e-3  # so that a constant feature is not divided by 0
_FIRST_LOGIT = -6.0  # few spans are phrases, and the head need not spend its first steps on learning that
_PADDING = -100  # the tag that cross_entropy passes over


class Example(NamedTuple):
    """The right answers for one sentence."""

    tags: Tensor  # of each word
    phrases: Tensor  # rows of (start, end, label)


def examples_of(trees: Sequence[Tree], labels: Labels, held_out: Collection[int]) -> dict[int, Example]:
    """Return the answers for the trees that the head is to learn from, by the numbers of those trees."""
    numbers = sorted(set(range(len(trees))).difference(held_out))
    short = [number for number in numbers if len(trees[number].leaves()) <= _LONGEST_EXAMPLE]
    if not short:
        raise InputError(f"there is no tree of at most {_LONGEST_EXAMPLE} words to train the head on")
    return {number: _example_of(trees[number], labels) for number in short}


def _example_of(tree: Tree, labels: Labels) -> Example:
    no_tag = len(labels.tags) - 1
    tags = [no_tag] * len(tree.leaves())
    phrases = []
    for subtree, start, end in positioned(tree):
        if is_preterminal(subtree):
            tags[start] = labels.tags.index(subtree.label)
        elif start < end and subtree.label in labels.phrases:
            phrases.append((start, end, labels.phrases.index(subtree.label)))
    return Example(torch.tensor(tags), torch.tensor(phrases, dtype=torch.long).reshape(-1, 3))


class HeadTrainer:
    """Trains a new head on some examples, which go by the numbers of their sentences in `vectors`."""

    def __init__(
        self, head: Head, examples: dict[int, Example], vectors: VectorFile, epochs: int, seed: int
    ) -> None:
        self.head = head
        self.epochs = epochs
        self._examples = examples
        self._vectors = vectors
        self._seed = seed
        self._learning_rate = _LEARNING_RATE * math.sqrt(_WIDEST / head.phrases.in_features)
        self.optimiser = torch.optim.AdamW(
            head.parameters(), betas=_ADAM_DECAYS, weight_decay=_WEIGHT_DECAY, fused=True
        )
        words = sum(len(example.tags) for example in examples.values())
        self._words_per_step = max(_FEWEST_WORDS_PER_STEP, min(words // _FEWEST_STEPS, _MOST_WORDS_PER_STEP))

    def run(self, tell: Callable[[float, str], None]) -> None:
        """Run all epochs, and `tell` the share that is done, with news at the end of each."""
        for epoch in range(self.epochs):
            loss = self.run_epoch(epoch, lambda done: tell(done, ""))
            finished = epoch + 1
            tell(finished / self.epochs, f"head, epoch {finished} of {self.epochs}: loss {loss:.3f} a word")

    def run_epoch(self, epoch: int, report: Callable[[float], None]) -> float:
        """Train on each example once, and `report` the share of all epochs that is done. Return the loss."""
        rng = np.random.default_rng([self._seed, epoch])
        torch.manual_seed(rng.integers(2**63))
        numbers = rng.permutation(list(self._examples)).tolist()
        lengths = [len(self._examples[number].tags) for number in numbers]
        steps = list(batches(lengths, self._words_per_step))
        total_loss = 0.0
        self.head.train()
        for done, step in enumerate(rng.permutation(len(steps)).tolist()):
            epochs_done = epoch + (done + 0.5) / len(steps)
            progress = epochs_done / self.epochs
            # The learning rate rises during the warm-up, stays level, and falls during the cool-down.
            pace = min(epochs_done / _WARM_UP, 1, (1 - progress) / _COOL_DOWN)
            for group in self.optimiser.param_groups:
                group["lr"] = pace * self._learning_rate
            loss = self._loss([numbers[at] for at in steps[step]])
            self.optimiser.zero_grad()
            (loss / self._words_per_step).backward()  # type: ignore[no-untyped-call]
            nn.utils.clip_grad_norm_(self.head.parameters(), _LONGEST_GRADIENT)
            self.optimiser.step()
            total_loss += loss.item()
            report(progress)
        return total_loss / sum(lengths)

    def _loss(self, numbers: Sequence[int]) -> Tensor:
        examples = [self._examples[number] for number in numbers]
        reading = self.head([self._vectors[number] for number in numbers])
        device = reading.tags.device
        tags = nn.utils.rnn.pad_sequence(
            [each.tags for each in examples], batch_first=True, padding_value=_PADDING
        ).to(device)
        tag_loss = cross_entropy(reading.tags.flatten(0, 1), tags.flatten(), reduction="sum")

        # Each sentence is scored on the spans of the longest, but those beyond its own end do not count.
        fenceposts = reading.starts.shape[1]
        start, end = torch.triu_indices(fenceposts, fenceposts, offset=1, device=device)
        starts, ends = reading.starts.index_select(1, start), reading.ends.index_select(1, end)
        logits = self.head.span_logits(starts, ends, end - start)
        right = torch.zeros(len(examples), fenceposts, fenceposts, logits.shape[2])
        for sentence, example in zip(right, examples, strict=True):
            sentence[example.phrases.unbind(1)] = 1
        is_inside = end <= (tags != _PADDING).sum(dim=1, keepdim=True)
        phrase_loss = binary_cross_entropy_with_logits(
            logits, right.to(device)[:, start, end], is_inside[:, :, None].float(), reduction="sum"
        )
        return tag_loss + phrase_loss


def widths_for(encoder: Encoder) -> Widths:
    """Choose the head's widths. A narrow encoder gets a narrow head, so that the head is not the slower."""
    lstm = max(_NARROWEST, min(encoder.width // 3, _WIDEST))
    return Widths(encoded=encoder.features, word=lstm * 3 // 2, lstm=lstm, span=lstm)


def new_head(widths: Widths, labels: Labels, vectors: VectorFile, seed: int) -> Head:
    """Return a head with random weights, which standardises the features as they are in `vectors`."""
    torch.manual_seed(seed)
    head = Head(widths, labels)
    numbers = range(0, len(vectors), math.ceil(len(vectors) / _SAMPLE))
    sample = torch.cat([vectors[number] for number in numbers]).flatten(1)
    head.mean = sample.mean(dim=0)
    head.deviation = sample.std(dim=0, correction=0).clamp(min=_LEAST_DEVIATION)
    nn.init.zeros_(head.lengths.weight)
    nn.init.constant_(head.phrases.bias, _FIRST_LOGIT)
    return head
