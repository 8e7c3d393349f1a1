"""Version 2 of the trained grammar: a header and plain arrays in a ZIP file. docs/formats.md describes it."""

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

FORMAT, VERSION = "chartwood-grammar", 2
_HEADER = "header.json"
_EXPANSION = 4  # unpacked, a file may be this many times the limit on its own size


def write_container(grammar: LatentGrammar) -> bytes:
    skeleton, lexicon = grammar.skeleton, grammar.lexicon
    header = {
        "format": FORMAT,
        "version": VERSION,
        "credits": grammar.credits,
        "levels": len(grammar.levels),
        "members": grammar.members,
        "calibration": grammar.calibration._asdict(),
        "smoothing": grammar.smoothing._asdict(),
        "labels": skeleton.labels,
        "chains": skeleton.chains,
        "words": lexicon.words,
        "signatures": lexicon.signatures,
    }
    arrays: dict[str, NDArray[Any]] = {"kinds.u1": skeleton.kinds, "rules.i4": skeleton.rules.T}
    for number, (sizes, (rule, subs, count)) in enumerate(grammar.levels):
        arrays[f"{number}/sizes.i2"] = sizes
        arrays[f"{number}/lengths.i4"] = np.bincount(rule, minlength=len(skeleton.rules))
        arrays[f"{number}/subs.u1"], arrays[f"{number}/counts.i2"] = subs, to_steps(count)
    lengths = np.diff(lexicon.first)
    gaps = np.diff(lexicon.column, prepend=0)
    gaps[lexicon.first[:-1][lengths > 0]] = lexicon.column[lexicon.first[:-1][lengths > 0]]
    arrays |= {
        "words/lengths.i4": lengths,
        "words/gaps.i4": gaps,
        "words/counts.i2": to_steps(lexicon.counts),
    }
    arrays["words/totals.f4"] = lexicon.totals
    packed = io.BytesIO()
    with zipfile.ZipFile(
        packed, "w"
    ) as archive:  # a ZipInfo has a fixed date, so equal grammars are equal files
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header), zipfile.ZIP_DEFLATED)
        for name, array in arrays.items():
            kind = _dtype(name)
            planes = np.ascontiguousarray(array, kind).reshape(-1, 1).view(np.uint8).T
            archive.writestr(zipfile.ZipInfo(name), planes.tobytes(), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _dtype(name: str) -> np.dtype[Any]:
    return np.dtype("<" + name.rpartition(".")[2])


def read_container(path: PathLike, name: str, max_size: float) -> LatentGrammar:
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
    """No more is unpacked than the entry declares."""
    entry = archive.getinfo(name)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"the compression of {name}")
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)


def _check_version(header: Any, name: str) -> None:
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(
            f"{name}: this is a ZIP archive, but no grammar that chartwood train wrote: unpack it"
        )
    if header["version"] > VERSION:
        raise InputError(newer_version(name, header["version"]))
    if header["version"] != VERSION:
        raise ValueError("the version")


def _grammar(archive: zipfile.ZipFile, header: Any, name: str) -> LatentGrammar:
    def array(entry: str) -> NDArray[Any]:
        kind = _dtype(entry)
        planes = np.frombuffer(_entry(archive, entry), np.uint8).reshape(kind.itemsize, -1)
        return (
            np.stack(list(planes), axis=1)
            .view(kind)
            .ravel()
            .astype(np.float32 if kind.kind == "f" else np.int32)
        )

    def with_lengths(folder: str) -> tuple[Integers, Floats]:
        lengths, steps = array(f"{folder}/lengths.i4"), array(f"{folder}/counts.i2")
        if lengths.min() < 0 or lengths.sum() != len(steps) or abs(steps).max(initial=0) > 16 * 40:
            raise ValueError(f"{folder}/counts.i2")
        return lengths, from_steps(steps)

    rules = np.ascontiguousarray(array("rules.i4").reshape(4, -1).T)
    skeleton = Skeleton(
        header["labels"], array("kinds.u1"), rules, [tuple(chain) for chain in header["chains"]]
    )
    levels = []
    for number in range(header["levels"]):
        lengths, count = with_lengths(str(number))
        rule = np.repeat(np.arange(len(rules), dtype=np.int32), lengths)
        subs = array(f"{number}/subs.u1").reshape(3, len(rule))
        levels.append(Level(array(f"{number}/sizes.i2"), RuleCounts(rule, subs, count)))
    lengths, count = with_lengths("words")
    first, running = offsets(lengths), offsets(array("words/gaps.i4").reshape(len(count)))
    column = running[1:] - np.repeat(running[first[:-1]], lengths)
    lexicon = WordCounts(
        header["words"], header["signatures"], first, column, count, array("words/totals.f4")
    )
    smoothing = Smoothing(*(float(header["smoothing"][field]) for field in Smoothing._fields))
    calibration = Calibration(*(float(header["calibration"][field]) for field in Calibration._fields))
    return LatentGrammar(
        skeleton, levels, header["members"], lexicon, smoothing, calibration, name, header["credits"]
    )
