"""Ctrl-C while kernels are compiled, and the processes that help to compile them."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from chartwood.base.deferred_interrupts import allow_interrupt, interrupts_deferred


class InterruptedWhenFreed:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


@pytest.fixture
def handler():
    """Sets the handler of Ctrl-C for one test."""
    usual = signal.getsignal(signal.SIGINT)
    yield lambda handler: signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize("allowed", [False, True])
def test_an_interrupt_in_a_finalizer_is_raised_at_a_safe_point(allowed, handler):
    handler(signal.default_int_handler)
    reached = []
    with pytest.raises(KeyboardInterrupt), interrupts_deferred():
        with interrupts_deferred():
            InterruptedWhenFreed()
        reached.append("the safe point")
        if allowed:
            allow_interrupt()
        reached.append("the end")
    assert reached == (["the safe point"] if allowed else ["the safe point", "the end"])
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_programs_own_handler_is_respected(handler):
    heard = []
    for own in (lambda number, frame: heard.append(number), signal.SIG_IGN):
        handler(own)
        with interrupts_deferred():
            signal.raise_signal(signal.SIGINT)
            allow_interrupt()
        assert signal.getsignal(signal.SIGINT) is own
    assert heard == [signal.SIGINT]


def test_another_thread_does_not_take_the_main_threads_interrupt(handler):
    handler(signal.default_int_handler)
    finished = []

    def compile_something():
        with interrupts_deferred():
            allow_interrupt()
        finished.append(True)

    with pytest.raises(KeyboardInterrupt), interrupts_deferred():
        signal.raise_signal(signal.SIGINT)
        thread = threading.Thread(target=compile_something)
        thread.start()
        thread.join()
    assert finished


INTERRUPTED_COMPILE = """
import ctypes, gc, signal
from numba.core import event
from chartwood.base.jit import helper, kernel

signal.signal(signal.SIGINT, signal.default_int_handler)
interrupt_in_a_callback = ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))

class Countdown(event.Listener):
    left = 0
    def on_start(self, _):
        self.left -= 1
        if self.left == 0:
            interrupt_in_a_callback()
    def on_end(self, _):
        pass

@helper
def half(number):
    return number // 2

@kernel
def halves(count):
    total = 0
    for number in range(count):
        total += half(number)
    return total

countdown = Countdown()
event.register("numba:llvm_lock", countdown)
interrupts = 0
while True:  # each try is interrupted later than the last, until one gets through
    countdown.left = 2**interrupts
    try:
        result = halves(10)
        break
    except KeyboardInterrupt:
        interrupts += 1
print(result, interrupts > 0, countdown.left > 0, gc.isenabled(), sum(halves.stats.cache_misses.values()) > 0)
"""


def test_an_interrupted_compile_raises_and_can_be_tried_again(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(INTERRUPTED_COMPILE)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for is_compiled in ("True", "False"):  # the second run is interrupted as it loads the first one's code
        done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
        assert done.stderr == ""
        result, *checks, compiled = done.stdout.split()
        assert (result, checks, compiled) == ("20", ["True"] * 3, is_compiled)


FIRST_COMMAND = """
import signal, sys
import chartwood.base.jit as jit
from chartwood.base.compiler import workers
from chartwood.cli.main import main

signal.signal(signal.SIGINT, signal.default_int_handler)
forks = sys.argv[1] == "forked"
jit.spare_cores = lambda: 2
workers.can_fork = lambda: forks
sys.argv[1:] = ["parse", "--engine", "compiled", "time flies like an arrow"]
main()
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def status_of(process):
    """The state and the parent's id; or None if it has ended."""
    try:
        state, parent = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return None
    return None if state == "Z" else (state, int(parent))


def two_children_of(parent):
    processes = [int(path.name) for path in Path("/proc").glob("[0-9]*")]
    children = [each for each in processes if (status := status_of(each)) and status[1] == parent]
    return children if len(children) == 2 else None


@pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.parametrize("start", ["forked", "fresh"])
def test_the_workers_end_with_the_command(name, start, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    arguments = [sys.executable, "-c", FIRST_COMMAND, start]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, env=environment) as command:
        workers = wait_until(lambda: two_children_of(command.pid))
        command.send_signal(signal.Signals[name])
        _, errors = command.communicate()
    wait_until(lambda: not any(map(status_of, workers)))
    assert list(tmp_path.rglob("*outside_until*")) == []  # they were stopped, and did not merely finish
    assert [line for line in errors.splitlines() if line and not line.startswith("note: compiling")] == []
    if name == "SIGINT":
        assert command.returncode == 130
