"""Loading takes time and memory in proportion to size: python benchmarks/loading.py"""

import os
import sys
import tempfile
from pathlib import Path

from common import Cost, data, measured

LOAD_GRAMMAR = "chartwood.Grammar.load(*sys.argv[1:])"
KEEP_TREES = "list(chartwood.read_trees(sys.argv[1]))"
STREAM_TREES = "sum(1 for _ in chartwood.read_trees(sys.argv[1]))"


def cost(code: str, *paths: Path) -> Cost:
    """The least time and the least memory of five Pythons that run this code."""
    runs = [measured([sys.executable, "-c", f"import sys, chartwood; {code}", *paths]) for _ in range(5)]
    return Cost(min(run.seconds for run in runs), min(run.mib for run in runs))


def renamed(rule: str, copy: int) -> str:
    """A line of a grammar or a lexicon, with the number of the copy on each of its symbols."""
    weight, *symbols = rule.split()
    return " ".join([weight, *(f"{symbol}_{copy}" for symbol in symbols)])


def enlarged(name: str, times: int, folder: Path) -> Path:
    """Write a file several times over. Each copy of a grammar gets its own symbols, or they would merge."""
    path = folder / f"{times}-{Path(name).name}"
    with path.open("w", encoding="utf-8") as out:
        for copy in range(times):
            for line in data(name).open(encoding="utf-8"):
                out.write(line if name.endswith(".mrg") else renamed(line, copy) + "\n")
    return path


def main() -> None:
    os.environ["CHARTWOOD_CACHE"] = "off"
    import_alone = cost("pass")
    jobs = {
        "markov grammar": (LOAD_GRAMMAR, ["bench/markov.grammar", "bench/markov.lexicon"]),
        "dev.mrg, kept": (KEEP_TREES, ["craft/dev.mrg"]),
        "dev.mrg, streamed": (STREAM_TREES, ["craft/dev.mrg"]),
    }

    def beyond_the_import(code: str, names: list[str], times: int) -> str:
        with tempfile.TemporaryDirectory() as folder:
            whole = cost(code, *(enlarged(name, times, Path(folder)) for name in names))
        return f"{whole.seconds - import_alone.seconds:.2f} s and {whole.mib - import_alone.mib:.0f} MiB"

    for title, (code, names) in jobs.items():
        as_it_is = beyond_the_import(code, names, 1)
        tenfold = beyond_the_import(code, names, 10)
        print(f"{title}: {as_it_is}; ten times the size: {tenfold}")


if __name__ == "__main__":
    main()
