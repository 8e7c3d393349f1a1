"""One sentence with a large grammar, from start to finish: python benchmarks/first_answer.py

The peer is a Python that only imports the libraries which any such run needs.
"""

import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import CHARTWOOD, data, measured, race

SENTENCE = (
    "The mutant mice were fed a normal diet for three weeks , and their livers were examined for damage ."
)


def main(folder: Path) -> None:
    grammar = folder / "craft.chartwood"
    cache = folder / "cache"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    os.environ |= {"CHARTWOOD_CACHE": str(cache), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    measured([*CHARTWOOD, "train", data("craft/train.mrg"), "-o", grammar])
    parse = [*CHARTWOOD, "parse", "-g", grammar, SENTENCE]
    explain = [*CHARTWOOD, "explain", "-g", grammar, SENTENCE]

    commands = [[*parse, "--format", "brackets"], parse, explain]
    waits = ", ".join(f"{measured(command).seconds:.1f} s" for command in commands)
    print(f"with no kernel compiled: brackets, text and explain in turn take {waits}")

    def parse_with_an_empty_cache() -> None:
        shutil.rmtree(cache, ignore_errors=True)
        measured(parse)

    jobs = {
        "first": parse_with_an_empty_cache,
        "second": partial(measured, parse),
        "imports": partial(measured, [sys.executable, "-c", "import numba, networkx, typer, rich"]),
    }
    times = race(jobs, 6)
    imports = times.pop("imports")
    for name, time in times.items():
        print(f"{name} parse: {time:.2f} s, {time / imports:.2f} times the imports' {imports:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
