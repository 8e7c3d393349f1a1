"""Versions 2 and 3 of the trained grammar: a header and arrays in a ZIP file. docs/formats.md describes it.

A latent grammar is written as version 2, and one with a neural scorer as version 3. latent_grammar.py
defines the terms for what the arrays hold.
"""

import io
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chartwood import grammars
from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, read_bytes
from chartwood.base.limits import MAX_GRAMMAR_SIZE, MIB, over_limit
from chartwood.parser.grammar.formats.native import newer_version
from chartwood.parser.grammar.latent.archive import packed, read_array, read_header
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
from chartwood.parser.grammar.latent.scorer import Scorer
from chartwood.parser.grammar.latent.scorer_entries import read_scorer, scorer_arrays, scorer_settings
from chartwood.parser.grammar.latent.validation import fault_in

FORMAT = "chartwood-grammar"
VERSION = 2
SCORER_VERSION = 3
# A file of version 3 may name one of these bundled grammars, and then holds only a scorer for it.
_BASES = ("english-wide",)
_EXPANSION = 4  # unpacked, a file may be this many times the limit on its own size
_MOST_STEPS = 40 * STEPS_PER_DOUBLING  # no treebank gives a count above 2**40, or keeps one below 2**-40


def write_container(grammar: LatentGrammar) -> bytes:
    """Return the bytes of a latent grammar's file."""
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
    arrays = _arrays(grammar)
    if grammar.scorer is not None:
        header |= {"version": SCORER_VERSION, "scorer": scorer_settings(grammar.scorer)}
        arrays |= scorer_arrays(grammar.scorer)
    return packed(header, arrays)


def write_scorer_for(base: str, scorer: Scorer, credits: str) -> bytes:
    """A file that adds a scorer to the bundled grammar `base`, and does not repeat that grammar."""
    header = {
        "format": FORMAT,
        "version": SCORER_VERSION,
        "credits": credits,
        "base": base,
        "scorer": scorer_settings(scorer),
    }
    return packed(header, scorer_arrays(scorer))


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
            header = read_header(archive)
            _check_version(header, name)
            if header["version"] == VERSION:
                grammar = _grammar(archive, header, name)
            else:
                grammar = _base(header, name) if "base" in header else _grammar(archive, header, name)
                grammar = replace(grammar, scorer=read_scorer(archive, header["scorer"], Path(path).parent))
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


def _check_version(header: Any, name: str) -> None:
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(f"{name}: this is a ZIP archive, but no grammar that Chartwood wrote: unpack it")
    if header["version"] > SCORER_VERSION:
        raise InputError(newer_version(name, header["version"]))
    if header["version"] not in (VERSION, SCORER_VERSION):
        raise ValueError("the version")


def _base(header: Any, name: str) -> LatentGrammar:
    """The bundled grammar that a file names, under that file's own name and credits."""
    base = header["base"]
    if base not in _BASES:
        raise ValueError(f"no bundled grammar is called {base}")
    path = Path(grammars.__file__).with_name(f"{base}.chartwood")
    return replace(read_container(path, base, MAX_GRAMMAR_SIZE), name=name, credits=header["credits"])


def _grammar(archive: zipfile.ZipFile, header: Any, name: str) -> LatentGrammar:
    """Put a grammar together from the archive's entries. validation.py checks it afterwards."""
    rules = np.ascontiguousarray(read_array(archive, "rules.i4").reshape(4, -1).T)
    chains = [tuple(chain) for chain in header["chains"]]
    skeleton = Skeleton(header["labels"], read_array(archive, "kinds.u1"), rules, chains)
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
    subs = read_array(archive, f"{number}/subs.u1").reshape(3, len(rule))
    return Level(read_array(archive, f"{number}/sizes.i2"), RuleCounts(rule, subs, counts))


def _word_counts(archive: zipfile.ZipFile, header: Any) -> WordCounts:
    lengths, counts = _lengths_and_counts(archive, "words")
    first = offsets(lengths)
    # A column is the sum of the gaps since its row began.
    sums = offsets(read_array(archive, "words/gaps.i4").reshape(len(counts)))
    column = sums[1:] - np.repeat(sums[first[:-1]], lengths)
    totals = read_array(archive, "words/totals.f4")
    return WordCounts(header["words"], header["signatures"], first, column, counts, totals)


def _lengths_and_counts(archive: zipfile.ZipFile, folder: str) -> tuple[Integers, Floats]:
    """How many counts each rule or word has, and all those counts end to end."""
    lengths = read_array(archive, f"{folder}/lengths.i4")
    steps = read_array(archive, f"{folder}/counts.i2")
    if lengths.min() < 0 or lengths.sum() != len(steps) or abs(steps).max(initial=0) > _MOST_STEPS:
        raise ValueError(f"{folder}/counts.i2")
    return lengths, from_steps(steps)
