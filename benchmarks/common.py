"""What the benchmarks share: outside data, and ways to time a function or a whole command.

A *peer* is another program that does the same job. Times vary from machine to machine, so each benchmark
gives its figures as ratios to a peer in the same run.
"""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import chartwood

warnings.simplefilter("ignore", chartwood.ChartwoodWarning)

CHARTWOOD = [sys.executable, "-m", "chartwood"]
BASELINE_HELP = "a script to run as SCRIPT STEM SENTENCES, which prints ms a sentence first"

Name = TypeVar("Name")


class Cost(NamedTuple):
    """The time and the peak memory that a command took."""

    seconds: float
    mib: float


def data(name: str) -> Path:
    """The path of a file of outside data. Without that data, the benchmark ends here."""
    folder = os.environ.get("CHARTWOOD_DATA")
    if not folder:
        sys.exit(f"skipped: this needs {name}; set CHARTWOOD_DATA (see docs/contributing.md)")
    return Path(folder) / name


def atis_cases() -> list[tuple[int, list[str]]]:
    """Each sentence's published number of trees, and its words."""
    lines = data("atis/atis_sentences.txt").read_text("latin-1").splitlines()
    cases = []
    for line in lines:
        if line[:1].isdigit():
            count, _colon, *words = line.split()
            cases.append((int(count), words))
    return cases


def seconds(job: Callable[[], object]) -> float:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def race(jobs: Mapping[Name, Callable[[], object]], rounds: int) -> dict[Name, float]:
    """The fastest of several rounds for each job. They take turns, so that a noisy machine hits all alike."""
    times = [{name: seconds(job) for name, job in jobs.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in jobs}


def measured(command: Sequence[object], codes: Sequence[int] = (0,)) -> Cost:
    """Run a command, which must end with one of these exit codes.

    A child's peak memory starts at that of this process, so measure commands before loading anything large.
    """
    started = time.perf_counter()
    process = subprocess.Popen(
        [str(part) for part in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in codes:
        sys.exit(f"failed: {command}")
    units_per_mib = 2**20 if sys.platform == "darwin" else 2**10  # macOS counts bytes, and Linux KiB
    return Cost(time.perf_counter() - started, usage.ru_maxrss / units_per_mib)


def baseline_ms(script: str, grammar_stem: Path, sentences: Path) -> float:
    """Run the script that was given as --baseline, and read its milliseconds a sentence."""
    printed = subprocess.check_output([sys.executable, script, grammar_stem, sentences])
    return float(printed.split()[0])
