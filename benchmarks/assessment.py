"""`check --trees` on CRAFT's development trees, beside `evaluate` with the same grammar.

python benchmarks/assessment.py [--trees N] [--grammar FILE]

Without --grammar, one is trained on CRAFT's training trees. The check should take at most twice as long.
"""

import argparse
import tempfile
from itertools import islice
from pathlib import Path

from common import CHARTWOOD, data, measured

import chartwood

ROUNDS = 2  # the first also fills the caches


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--trees", type=int, help="use only so many trees")
    arguments.add_argument("--grammar", help="a trained grammar's file or name")
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        grammar = options.grammar
        if grammar is None:
            grammar = Path(folder) / "craft.chartwood"
            measured([*CHARTWOOD, "train", data("craft/train.mrg"), "-o", grammar])
        trees = data("craft/dev.mrg")
        if options.trees is not None:
            first_trees = islice(chartwood.read_trees(trees), options.trees)
            trees = Path(folder) / "part.mrg"
            trees.write_text("".join(f"{tree}\n" for tree in first_trees), "utf-8")

        for jobs in (1, 2):
            evaluate = [*CHARTWOOD, "evaluate", trees, "-g", grammar, "--jobs", jobs]
            check = [*CHARTWOOD, "check", grammar, "--trees", trees, "--jobs", jobs]
            # The check ends with 1, since the grammar lacks rules for some of the trees.
            rounds = [(measured(evaluate), measured(check, codes=(0, 1))) for _ in range(ROUNDS)]
            evaluated, checked = (min(costs) for costs in zip(*rounds, strict=True))
            print(
                f"--jobs {jobs}: evaluate {evaluated.seconds:.1f} s, {evaluated.mib:.0f} MiB; "
                f"check --trees {checked.seconds:.1f} s, {checked.mib:.0f} MiB; "
                f"{checked.seconds / evaluated.seconds:.2f} times as long"
            )


if __name__ == "__main__":
    main()
