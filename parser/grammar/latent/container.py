"""Version 2 of the trained grammar: a header and plain arrays in a ZIP file. docs/formats.md describes it.

Each array is an entry whose suffix is its NumPy type: `.i4` holds integers of four bytes. So that it
compresses well, it is stored in *byte planes*: the first byte of every number, then every second byte, and
so on. latent_grammar.py defines the terms for what the arrays hold.
"""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, read_bytes
from chartwood.base.limits import MIB, over_limit
from chartwood.parser.grammar.formats.native import newer_version
from chartwood.parser.grammar.latent.latent_grammar import (
    STEPS_PER_DOUBLING,
    Calibration,
    Floats,
    Integers,
    LatentGrammar,
    Level,
    RuleCounts,
    Skeleton,
    Smoothing,
    WordCounts,
    from_steps,
    offsets,
    to_steps,
)
from chartwood.parser.grammar.latent.validation import fault_in

FORMAT = "chartwood-grammar"
VERSION = 2
_HEADER = "header.json"
_EXPANSION = 4  # unpacked, a file may be this many times the limit on its own size
_MOST_STEPS = 40 * STEPS_PER_DOUBLING  # no treebank gives a count above 2**40, or keeps one below 2**-40


def write_container(grammar: LatentGrammar) -> bytes:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "credits": grammar.credits,
        "levels": len(grammar.levels),
        "members": grammar.members,
        "calibration": grammar.calibration._asdict(),
        "smoothing": grammar.smoothing._asdict(),
        "labels": grammar.skeleton.labels,
        "chains": grammar.skeleton.chains,
        "words": grammar.lexicon.words,
        "signatures": grammar.lexicon.signatures,
    }
    packed = io.BytesIO()
    # A ZipInfo has a fixed date, so equal grammars are equal files.
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header), zipfile.ZIP_DEFLATED)
        for name, array in _arrays(grammar).items():
            numbers = np.ascontiguousarray(array, _dtype(name))
            planes = numbers.reshape(-1, 1).view(np.uint8).T
            archive.writestr(zipfile.ZipInfo(name), planes.tobytes(), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _arrays(grammar: LatentGrammar) -> dict[str, NDArray[Any]]:
    """The grammar's arrays by the names of their entries, in the order of the file."""
    skeleton, lexicon = grammar.skeleton, grammar.lexicon
    arrays: dict[str, NDArray[Any]] = {"kinds.u1": skeleton.kinds, "rules.i4": skeleton.rules.T}
    for number, (sizes, (rule, subs, counts)) in enumerate(grammar.levels):
        arrays[f"{number}/sizes.i2"] = sizes
        arrays[f"{number}/lengths.i4"] = np.bincount(rule, minlength=len(skeleton.rules))
        arrays[f"{number}/subs.u1"] = subs
        arrays[f"{number}/counts.i2"] = to_steps(counts)
    # A column is stored as its distance from the one before it in its row, which is mostly small.
    lengths = np.diff(lexicon.first)
    gaps = np.diff(lexicon.column, prepend=0)
    row_starts = lexicon.first[:-1][lengths > 0]
    gaps[row_starts] = lexicon.column[row_starts]
    arrays["words/lengths.i4"] = lengths
    arrays["words/gaps.i4"] = gaps
    arrays["words/counts.i2"] = to_steps(lexicon.counts)
    arrays["words/totals.f4"] = lexicon.totals
    return arrays


def _dtype(name: str) -> np.dtype[Any]:
    return np.dtype("<" + name.rpartition(".")[2])


def read_container(path: PathLike, name: str, max_size: float) -> LatentGrammar:
    """The grammar in a file of at most `max_size` MiB, fully checked. Errors call the file `name`."""
    data = read_bytes(path, max_size)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _EXPANSION * max_size * MIB:
                what = (
                    f"{name}: the file unpacks to more than {_EXPANSION} times what a grammar file may have"
                )
                raise over_limit(what, f"{max_size:,} MiB", "max_grammar_size")
            header = json.loads(_entry(archive, _HEADER)) if _HEADER in archive.namelist() else None
            _check_version(header, name)
            grammar = _grammar(archive, header, name)
        fault = fault_in(grammar)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError):
        fault = "it is cut short, or was changed as if it were text"
    except (LookupError, TypeError, ValueError, OverflowError, RuntimeError) as error:
        fault = f"a part is missing or wrong ({error})"
    if fault:
        raise InputError(f"{name}: the grammar file is damaged: {fault}; copy or train it again")
    return grammar


def _entry(archive: zipfile.ZipFile, name: str) -> bytes:
    """The bytes of an entry. No more is unpacked than it declares, so the limit on size holds."""
    entry = archive.getinfo(name)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"the compression of {name}")
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)


def _check_version(header: Any, name: str) -> None:
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(f"{name}: this is a ZIP archive, but no grammar that Chartwood wrote: unpack it")
    if header["version"] > VERSION:
        raise InputError(newer_version(name, header["version"]))
    if header["version"] != VERSION:
        raise ValueError("the version")


def _grammar(archive: zipfile.ZipFile, header: Any, name: str) -> LatentGrammar:
    rules = np.ascontiguousarray(_array(archive, "rules.i4").reshape(4, -1).T)
    chains = [tuple(chain) for chain in header["chains"]]
    skeleton = Skeleton(header["labels"], _array(archive, "kinds.u1"), rules, chains)
    levels = [_level(archive, number, len(rules)) for number in range(header["levels"])]
    lexicon = _word_counts(archive, header)
    smoothing = Smoothing(*(float(header["smoothing"][field]) for field in Smoothing._fields))
    calibration = Calibration(*(float(header["calibration"][field]) for field in Calibration._fields))
    return LatentGrammar(
        skeleton, levels, header["members"], lexicon, smoothing, calibration, name, header["credits"]
    )


def _level(archive: zipfile.ZipFile, number: int, rule_count: int) -> Level:
    lengths, counts = _lengths_and_counts(archive, str(number))
    rule = np.repeat(np.arange(rule_count, dtype=np.int32), lengths)
    subs = _array(archive, f"{number}/subs.u1").reshape(3, len(rule))
    return Level(_array(archive, f"{number}/sizes.i2"), RuleCounts(rule, subs, counts))


def _word_counts(archive: zipfile.ZipFile, header: Any) -> WordCounts:
    lengths, counts = _lengths_and_counts(archive, "words")
    first = offsets(lengths)
    # A column is the sum of the gaps since its row began.
    sums = offsets(_array(archive, "words/gaps.i4").reshape(len(counts)))
    column = sums[1:] - np.repeat(sums[first[:-1]], lengths)
    totals = _array(archive, "words/totals.f4")
    return WordCounts(header["words"], header["signatures"], first, column, counts, totals)


def _lengths_and_counts(archive: zipfile.ZipFile, folder: str) -> tuple[Integers, Floats]:
    """How many counts each rule or word has, and all those counts end to end."""
    lengths = _array(archive, f"{folder}/lengths.i4")
    steps = _array(archive, f"{folder}/counts.i2")
    if lengths.min() < 0 or lengths.sum() != len(steps) or abs(steps).max(initial=0) > _MOST_STEPS:
        raise ValueError(f"{folder}/counts.i2")
    return lengths, from_steps(steps)


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    """An entry's numbers, put together from their byte planes and widened to 32 bits."""
    dtype = _dtype(name)
    planes = np.frombuffer(_entry(archive, name), np.uint8).reshape(dtype.itemsize, -1)
    numbers = np.stack(list(planes), axis=1).view(dtype).ravel()
    return numbers.astype(np.float32 if dtype.kind == "f" else np.int32)
