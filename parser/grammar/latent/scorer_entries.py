"""What version 3 of the trained grammar adds to version 2: a neural scorer's settings and arrays."""

import zipfile
from pathlib import Path, PureWindowsPath
from typing import Any

from numpy.typing import NDArray

from chartwood.parser.grammar.latent.archive import read_array
from chartwood.parser.grammar.latent.scorer import EncoderName, Labels, Mix, Scorer, Widths, head_shapes


def scorer_settings(scorer: Scorer) -> dict[str, object]:
    """The scorer's part of the header."""
    return {
        "encoder": scorer.encoder._asdict(),
        "labels": scorer.labels._asdict(),
        "widths": scorer.widths._asdict(),
        "mix": scorer.mix._asdict(),
    }


def scorer_arrays(scorer: Scorer) -> dict[str, NDArray[Any]]:
    """The head's arrays by the names of their entries."""
    return {_entry_name(name): scorer.arrays[name] for name in head_shapes(scorer.widths, scorer.labels)}


def read_scorer(archive: zipfile.ZipFile, settings: Any, folder: Path) -> Scorer:
    """The scorer of a grammar file that lies in `folder`. validation.py checks it."""
    labels = Labels(**settings["labels"])
    widths = Widths(**settings["widths"])
    if not all(type(width) is int and width > 0 for width in widths):
        raise ValueError("the head's widths")
    arrays = {
        name: read_array(archive, _entry_name(name)).reshape(shape)
        for name, shape in head_shapes(widths, labels).items()
    }
    mix = Mix(*(float(settings["mix"][field]) for field in Mix._fields))
    return Scorer(_located(EncoderName(**settings["encoder"]), folder), labels, widths, arrays, mix)


def _entry_name(array_name: str) -> str:
    return f"head/{array_name}.f2"


def _located(encoder: EncoderName, folder: Path) -> EncoderName:
    """An encoder's folder that is not where it was is looked for beside the grammar file."""
    if not encoder.is_folder or Path(encoder.name).is_dir():
        return encoder
    # The grammar may come from another system, and a path of Windows takes either kind of slash.
    beside = folder.absolute() / PureWindowsPath(encoder.name).name
    return encoder._replace(name=str(beside)) if beside.is_dir() else encoder
