"""A neural scorer as a plain value, which needs no PyTorch. parser/neural/ puts it to work.

A pretrained *encoder* gives each word a few vectors. From them a small trained *head* gives a score to each
labelled span and to each tag of each word (Kitaev and Klein 2018). The *mix* says how those scores are added
to the weights of a latent grammar's forest.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.errors import ChartwoodError

DEPTH = 2  # layers of the head's LSTM
LENGTH_CLASSES = 16  # of spans
_CLASSES_PER_DOUBLING = 2.5  # of a span's length


class EncoderName(NamedTuple):
    """Which encoder a head was trained on. The encoder itself is no part of a grammar."""

    name: str  # on the Hugging Face hub, or else the path of a folder
    is_folder: bool
    layers: Sequence[int]  # whose vectors the head reads
    checksum: str  # of the weights up to the last of those layers


class Labels(NamedTuple):
    """What the head scores, in the order of its outputs. The last tag is for a word that has none."""

    phrases: Sequence[str]
    tags: Sequence[str]


class Widths(NamedTuple):
    """The number of features at each stage of the head."""

    encoded: int  # of a word, from all the encoder's layers together
    word: int
    lstm: int  # in each direction
    span: int


class Mix(NamedTuple):
    """An alternative's log weight, before calibration, is this sum:

        grammar * its log weight in the latent grammar's forest
        + the logit of the phrase that it builds + bonus
        + tags * the log probability of the tag that it gives a word

    `temperature` and `consensus` then take the place of the latent grammar's own calibration.
    """

    grammar: float
    tags: float
    bonus: float
    temperature: float
    consensus: float


@dataclass(frozen=True, eq=False, repr=False)
class Scorer:
    encoder: EncoderName
    labels: Labels
    widths: Widths
    arrays: Mapping[str, NDArray[np.float32]]  # the head's weights, as `head_shapes` lists them
    mix: Mix


def require_extra(what: str) -> None:
    """Raise an error with the install command if the extra `neural` is missing. `what` is what needs it."""
    try:
        is_installed = find_spec("torch") and find_spec("transformers")
    except ImportError:
        is_installed = None
    if not is_installed:
        raise ChartwoodError(f'{what} needs PyTorch and transformers: run pip install "chartwood[neural]"')


def length_classes(lengths: NDArray[Any]) -> NDArray[np.int64]:
    """The row of the head's array `lengths.weight` for spans of so many words."""
    classes: NDArray[np.int64] = (_CLASSES_PER_DOUBLING * np.log2(lengths.clip(min=1))).astype(np.int64)
    return classes.clip(max=LENGTH_CLASSES - 1)


def head_shapes(widths: Widths, labels: Labels) -> dict[str, tuple[int, ...]]:
    """The name and shape of each of the head's arrays, as parser/neural/head.py has them."""
    shapes: dict[str, tuple[int, ...]] = {
        "mean": (widths.encoded,),
        "deviation": (widths.encoded,),
        "lengths.weight": (LENGTH_CLASSES, widths.span),
    }
    both_ways = 2 * widths.lstm
    linear = {
        "words": (widths.word, widths.encoded),
        "fenceposts": (2 * widths.span, 2 * both_ways),
        "phrases": (len(labels.phrases), widths.span),
        "tags": (len(labels.tags), both_ways + widths.word),
    }
    for name, (outputs, inputs) in linear.items():
        shapes[f"{name}.weight"] = (outputs, inputs)
        shapes[f"{name}.bias"] = (outputs,)
    gates = 4 * widths.lstm
    for layer in range(DEPTH):
        for direction in ("rightward", "leftward"):
            lstm = f"layers.{layer}.{direction}"
            shapes[f"{lstm}.weight_ih_l0"] = (gates, both_ways if layer else widths.word)
            shapes[f"{lstm}.weight_hh_l0"] = (gates, widths.lstm)
            shapes[f"{lstm}.bias_ih_l0"] = shapes[f"{lstm}.bias_hh_l0"] = (gates,)
    return shapes
