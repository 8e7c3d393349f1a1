"""Ctrl-C while the command is starting gives no traceback, and the library leaves signals alone."""

import os
import subprocess
import sys

import pytest

# Python runs this at its start. It presses Ctrl-C just as a given module is about to be imported.
PRESS_CTRL_C = """
import signal, sys

def press(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.{handler})
sys.addaudithook(press)
"""
PRESS_WHILE_WRITING = """
import signal
from chartwood.cli.results import Printer

Printer.record = lambda *_: signal.raise_signal(signal.SIGINT)
"""
SCRIPT = "from chartwood.cli.main import main\nmain()\n"  # what an installer writes for the command
REPORT = "import signal, chartwood.cli.main\nprint(signal.getsignal(signal.SIGINT).__name__)\n"


@pytest.fixture
def python(tmp_path, file):
    """Run Python in a folder that has the command's script, with Ctrl-C at the import of `module`."""
    (tmp_path / "bin").mkdir()
    file("bin/chartwood", SCRIPT)

    def run(*arguments, module=None, handler="default_int_handler"):
        file("sitecustomize.py", PRESS_CTRL_C.format(module=module, handler=handler))
        path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
        environment = os.environ | {"PYTHONPATH": path}
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("start", [["bin/chartwood"], ["-m", "chartwood"], ["-umchartwood"]], ids=" ".join)
@pytest.mark.parametrize("module", ["chartwood.base.errors", "typer"])
def test_ctrl_c_during_the_imports(python, start, module):
    ended = python(*start, "parse", "I saw her", module=module)
    assert (ended.returncode, ended.stdout, ended.stderr) == (130, "", "")


def test_ctrl_c_after_the_start_still_removes_the_draft(python, file, tmp_path):
    file("in", "I saw her\n" * 3)
    file("bin/chartwood", PRESS_WHILE_WRITING + SCRIPT)
    ended = python("bin/chartwood", "parse", "-i", "in", "-o", "out")
    assert (ended.returncode, ended.stderr, list(tmp_path.glob("*out*"))) == (130, "", [])


def test_a_command_that_was_started_to_ignore_ctrl_c_goes_on(python):
    ended = python("-m", "chartwood", "--version", module="typer", handler="SIG_IGN")
    assert (ended.returncode, ended.stdout.split()[0]) == (0, "chartwood")


@pytest.mark.parametrize(
    "start", [["use_chartwood.py"], ["-c", REPORT], ["-m", "mychartwood", "chartwood"], ["-mmychartwood"]]
)
def test_a_users_program_keeps_its_handler(python, file, tmp_path, start):
    file("use_chartwood.py", REPORT)
    (tmp_path / "mychartwood").mkdir()
    file("mychartwood/__init__.py", REPORT)
    file("mychartwood/__main__.py", "")
    assert python(*start).stdout == "default_int_handler\n"
