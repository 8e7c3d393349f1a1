"""One sentence with a large grammar, from start to finish: python benchmarks/first_answer.py

The peer is a Python that only imports the libraries which any such run needs.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import CHARTWOOD, data, measured, race

SENTENCE = (
    "The mutant mice were fed a normal diet for three weeks , and their livers were examined for damage ."
)
IMPORTS = [sys.executable, "-c", "import numba, networkx, typer, rich"]


def beside_the_imports(jobs: dict[str, Callable[[], object]], rounds: int) -> None:
    times = race({**jobs, "imports": partial(measured, IMPORTS)}, rounds)
    imports = times.pop("imports")
    for name, time in times.items():
        print(f"{name}: {time:.2f} s, {time / imports:.2f} times the imports' {imports:.2f} s")


def with_english_wide(kernels: Path) -> None:
    explain = [*CHARTWOOD, "explain", "-g", "english-wide", SENTENCE]
    surprisal = [*CHARTWOOD, "surprisal", "-g", "english-wide", SENTENCE]

    def explain_with_no_kernel_compiled() -> None:
        shutil.rmtree(kernels, ignore_errors=True)
        measured(explain)

    beside_the_imports({"the very first explain": explain_with_no_kernel_compiled}, 3)
    print(f"the very first surprisal: {measured(surprisal).seconds:.1f} s")
    beside_the_imports({"explain": partial(measured, explain), "surprisal": partial(measured, surprisal)}, 4)


def with_craft(folder: Path, cache: Path) -> None:
    grammar = folder / "craft.chartwood"
    measured([*CHARTWOOD, "train", data("craft/train.mrg"), "-o", grammar])
    parse = [*CHARTWOOD, "parse", "-g", grammar, SENTENCE]
    explain = [*CHARTWOOD, "explain", "-g", grammar, SENTENCE]

    commands = [[*parse, "--format", "brackets"], parse, explain]
    waits = ", ".join(f"{measured(command).seconds:.1f} s" for command in commands)
    print(f"with no kernel compiled: brackets, text and explain in turn take {waits}")

    def parse_with_an_empty_cache() -> None:
        shutil.rmtree(cache, ignore_errors=True)
        measured(parse)

    jobs: dict[str, Callable[[], object]] = {
        "the first parse with this grammar": parse_with_an_empty_cache,
        "a later parse": partial(measured, parse),
        "explore": partial(
            measured, [*CHARTWOOD, "explore", "-g", grammar, SENTENCE, "-o", folder / "a.html"]
        ),
    }
    beside_the_imports(jobs, 4)


def main(folder: Path) -> None:
    cache, kernels = folder / "cache", folder / "kernels"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    os.environ |= {"CHARTWOOD_CACHE": str(cache), "NUMBA_CACHE_DIR": str(kernels)}
    with_english_wide(kernels)
    with_craft(folder, cache)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
