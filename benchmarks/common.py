"""What the benchmarks share."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import chartwood

warnings.simplefilter("ignore", chartwood.ChartwoodWarning)

CHARTWOOD = [sys.executable, "-m", "chartwood"]


def data(name: str) -> Path:
    folder = os.environ.get("CHARTWOOD_DATA")
    if not folder:
        sys.exit(f"skipped: this needs {name}; set CHARTWOOD_DATA (see docs/contributing.md)")
    return Path(folder) / name


def atis_cases() -> list[tuple[int, list[str]]]:
    """Each sentence's published number of trees, and its words."""
    lines = data("atis/atis_sentences.txt").read_text("latin-1").splitlines()
    return [(int(line.split()[0]), line.split()[2:]) for line in lines if line[:1].isdigit()]


def seconds(job: Callable[[], object]) -> float:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def race(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The fastest of several rounds for each job. They take turns, so that a noisy machine hits all alike."""
    times = [{name: seconds(job) for name, job in jobs.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in jobs}


def measured(command: Sequence[object], codes: Sequence[int] = (0,)) -> tuple[float, float]:
    """The seconds and the peak MiB of a command, which must end with one of these codes."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [str(part) for part in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in codes:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
