"""Lets Ctrl-C end the `chartwood` command quietly while it is still starting.

Python imports the whole package before it calls the command's `main`, and that takes a tenth of a second.
A Ctrl-C in that time would print a traceback. So the package imports this module first, which sets a handler
that just exits. It does so only if this process is the command: a program that imports Chartwood as a library
keeps its own handling of signals.
"""

import gc
import os
import signal
import sys

INTERRUPTED = 130  # the exit code that a shell reports for a program that Ctrl-C has ended

_SCRIPT_NAMES = ("chartwood", "chartwood.exe", "chartwood-script.py")  # as installers name the command


def _is_the_command() -> bool:
    """Whether this process was started as `chartwood` or as `python -m chartwood`."""
    arguments = getattr(sys, "argv", None)  # a program that embeds Python may have none
    if not arguments:
        return False
    if arguments[0] != "-m":
        return os.path.basename(arguments[0]) in _SCRIPT_NAMES
    # Python is still looking for the module to run. Its name is the last argument that Python itself took,
    # and may be joined to the option, as in -mchartwood.
    pythons_own = sys.orig_argv[: len(sys.orig_argv) - len(arguments) + 1]
    if not pythons_own:
        return False
    module = pythons_own[-1]
    if module.startswith("-"):
        _, _, module = module.partition("m")
    return module == "chartwood"


def _exit(number: int, frame: object) -> None:
    os._exit(INTERRUPTED)


def exit_on_interrupt() -> None:
    """Make Ctrl-C end the process at once. A process that was started to ignore Ctrl-C still ignores it."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _exit)


def raise_on_interrupt() -> None:
    """Make Ctrl-C raise `KeyboardInterrupt` again, so that half-written files and workers are cleaned up."""
    if signal.getsignal(signal.SIGINT) is _exit:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if _is_the_command():
    exit_on_interrupt()
    gc.set_threshold(0)  # The imports make no garbage to search for. `main` turns the collector on again.
