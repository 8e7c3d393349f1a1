"""Loading takes time and memory in proportion to size: python benchmarks/loading.py"""

import os
import sys
import tempfile
from pathlib import Path

from common import data, measured

LOAD_GRAMMAR = "chartwood.Grammar.load(*sys.argv[1:])"
KEEP_TREES = "list(chartwood.read_trees(sys.argv[1]))"
STREAM_TREES = "sum(1 for _ in chartwood.read_trees(sys.argv[1]))"


def cost(code: str, *paths: Path) -> tuple[float, float]:
    runs = [measured([sys.executable, "-c", f"import sys, chartwood; {code}", *paths]) for _ in range(5)]
    return min(time for time, _ in runs), min(memory for _, memory in runs)


def enlarged(name: str, times: int, folder: Path) -> Path:
    """Copies of a file. In a grammar each copy has symbols of its own, or they would be merged."""
    path = folder / f"{times}-{Path(name).name}"
    with path.open("w", encoding="utf-8") as out:
        for copy in range(times):
            for line in data(name).open(encoding="utf-8"):
                weight, *symbols = line.split()
                renamed = " ".join([weight, *(f"{symbol}_{copy}" for symbol in symbols)])
                out.write(line if name.endswith(".mrg") else renamed + "\n")
    return path


def main() -> None:
    os.environ["CHARTWOOD_CACHE"] = "off"
    empty = cost("pass")
    jobs = {
        "markov grammar": (LOAD_GRAMMAR, ["bench/markov.grammar", "bench/markov.lexicon"]),
        "dev.mrg, kept": (KEEP_TREES, ["craft/dev.mrg"]),
        "dev.mrg, streamed": (STREAM_TREES, ["craft/dev.mrg"]),
    }
    with tempfile.TemporaryDirectory() as folder:
        for title, (code, names) in jobs.items():
            costs = [
                cost(code, *(enlarged(name, times, Path(folder)) for name in names)) for times in (1, 10)
            ]
            (time, memory), (more_time, more_memory) = ((t - empty[0], m - empty[1]) for t, m in costs)
            print(
                f"{title}: {time:.2f} s and {memory:.0f} MiB; "
                f"ten times the size: {more_time:.2f} s and {more_memory:.0f} MiB"
            )


if __name__ == "__main__":
    main()
