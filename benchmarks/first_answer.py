"""One sentence with a large grammar, from start to finish: python benchmarks/first_answer.py

The peers are the imports that any run needs, and release 1.0.0, which is taken from this clone's history.
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

from common import CHARTWOOD, data, measured, race

SENTENCE = (
    "The mutant mice were fed a normal diet for three weeks , and their livers were examined for damage ."
)
RELEASE = "33c6c58"


def install_release(folder: Path) -> None:
    archive = subprocess.check_output(["git", "-C", Path(__file__).parents[1], "archive", RELEASE])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "source", filter="data")
    shutil.move(folder / "source/app", folder / "chartwood")
    for part in ("treebank", "parser", "forest", "grammars"):
        shutil.move(folder / "source" / part, folder / "chartwood" / part)


def main(folder: Path) -> None:
    grammar, cache = folder / "craft.chartwood", folder / "cache"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    os.environ |= {"CHARTWOOD_CACHE": str(cache), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    install_release(folder / "release")
    measured([*CHARTWOOD, "train", data("craft/train.mrg"), "-o", grammar])
    parse = [*CHARTWOOD, "parse", "-g", grammar, SENTENCE]
    release = ["env", f"PYTHONPATH={folder / 'release'}"]
    for name, prefix in (("now", []), ("release", release)):
        commands = [*parse, "--format", "brackets"], parse, [*CHARTWOOD, "explain", "-g", grammar, SENTENCE]
        waits = ", ".join(f"{measured([*prefix, *command])[0]:.1f} s" for command in commands)
        print(f"{name}, with no kernel compiled: brackets, text and explain in turn take {waits}")

    def first() -> None:
        shutil.rmtree(cache, ignore_errors=True)
        measured(parse)

    times = race(
        {
            "first": first,
            "second": partial(measured, parse),
            "release": partial(measured, [*release, *parse]),
            "imports": partial(measured, [sys.executable, "-c", "import numba, networkx, typer, rich"]),
        },
        6,
    )
    for name, peer in (("first", "release"), ("second", "imports")):
        print(
            f"{name} parse: {times[name]:.2f} s, {times[name] / times[peer]:.2f} times {peer} "
            f"({times[peer]:.2f} s)"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
