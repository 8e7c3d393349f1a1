"""A task in the background gives what it would have given in this process, and leaves no process behind."""

import multiprocessing
import os
import signal
import sys
import time

import pytest

from chartwood.base import processes
from chartwood.base.errors import ChartwoodWarning, InputError, warn
from chartwood.base.processes import in_background

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning"),
]


@pytest.fixture(autouse=True)
def spare_core(monkeypatch):
    monkeypatch.setattr(processes, "spare_cores", lambda: 1)
    monkeypatch.setattr(processes, "can_fork", lambda: True)  # The test runner may have threads.


def test_a_large_result_comes_from_another_process():
    with in_background(lambda: (os.getpid(), "x" * 1_000_000)) as result:
        process, text = result()
    assert process != os.getpid()
    assert text == "x" * 1_000_000


@pytest.mark.parametrize("lacking", ["spare_cores", "can_fork"])
def test_without_a_core_or_a_fork_the_task_runs_here(lacking, monkeypatch):
    monkeypatch.setattr(processes, lacking, lambda: 0)
    with in_background(os.getpid) as result:
        assert result() == os.getpid()


def test_errors_and_warnings_arise_here(capfd):
    def fail():
        raise InputError("no good")

    with in_background(fail) as result, pytest.raises(InputError, match="no good"):
        result()
    with in_background(lambda: warn("take care")) as result, pytest.warns(ChartwoodWarning, match="care"):
        result()
    assert capfd.readouterr() == ("", "")


def test_the_task_of_a_killed_child_is_done_again():
    parent = os.getpid()

    def task():
        if os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return "done"

    with in_background(task) as result:
        assert result() == "done"


def test_a_child_whose_result_is_not_wanted_ends_with_the_block():
    others = set(multiprocessing.active_children())
    with in_background(lambda: time.sleep(600)):
        (child,) = set(multiprocessing.active_children()) - others
    assert not child.is_alive()
