"""The kernel cache: it is never stale, it is not thrown away for nothing, and damage only costs time."""

import importlib
import os
import subprocess
import sys

import numba
import pytest

from chartwood.base.compiler.kernel_fingerprint import fingerprint

# Each file is in a package of its own, and `answer` depends on all of them.
FILES = {
    "k_numbers/constants.py": "SCALE = 2\nOFFSET = 0\nUNUSED = 5\n",
    "k_tables/arrays.py": "import numpy as np\nTABLE = np.array([0, 0])\nLIMITS = (np.float32(0), 1)\n",
    "k_shapes/shapes.py": """
from typing import NamedTuple

class Point(NamedTuple):
    x: int
    y: int
""",
    "k_deep/deep.py": '''
from numba import types
from chartwood.base.jit import helper, intrinsic
from k_numbers.constants import SCALE

def _generated(builder, number):
    return builder.add(number, number.type(0))

@intrinsic
def same(typing, number):
    return types.int64(types.int64), lambda context, builder, _, arguments: _generated(builder, *arguments)

def times(factor):
    return helper(lambda number: number * factor)

once = times(1)

@helper
def scaled(number, extra=0):
    """Multiply."""
    return once(same(number)) * SCALE + extra  # a comment

def unrelated():
    return 7
''',
    "k_middle/middle.py": """
from chartwood.base.jit import helper
from k_deep.deep import scaled

@helper
def middle(number):
    return scaled(number)
""",
    "k_top/top.py": """
import k_numbers.constants
from chartwood.base.jit import kernel
from k_middle.middle import middle
from k_tables.arrays import LIMITS, TABLE

@kernel
def answer(point):
    return later(middle(point.x)) + k_numbers.constants.OFFSET + TABLE[1] + int(LIMITS[0])

@kernel
def later(number):
    return number + 0
""",
}


@pytest.fixture
def write(tmp_path):
    def write(old="", new=""):
        assert not old or sum(text.count(old) for text in FILES.values()) == 1
        for name, text in FILES.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text.replace(old, new))

    return write


@pytest.fixture
def fingerprint_after(write, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def fingerprint_after(*edit):
        write(*edit)
        importlib.invalidate_caches()
        try:
            point = importlib.import_module("k_shapes.shapes").Point(21, 0)
            return fingerprint(importlib.import_module("k_top.top").answer, numba.typeof(point))
        finally:
            for name in [name for name in sys.modules if name.startswith("k_")]:
                del sys.modules[name]

    return fingerprint_after


@pytest.mark.parametrize(
    "edit",
    [
        pytest.param(("point.x", "point.y"), id="the kernel"),
        pytest.param(("number + 0", "number + 1"), id="a kernel that is defined later"),
        pytest.param(("* SCALE", "+ SCALE"), id="a helper's helper"),
        pytest.param(("SCALE = 2", "SCALE = 3"), id="its imported constant"),
        pytest.param(("SCALE = 2", "SCALE = 2.0"), id="that constant's type"),
        pytest.param(("extra=0", "extra=1"), id="a default argument"),
        pytest.param(("times(1)", "times(2)"), id="an enclosed value"),
        pytest.param(("OFFSET = 0", "OFFSET = 1"), id="a module's attribute"),
        pytest.param(("[0, 0]", "[0, 1]"), id="an array"),
        pytest.param(("float32(0)", "float32(1)"), id="a NumPy number in a tuple"),
        pytest.param(("x: int\n    y: int", "y: int\n    x: int"), id="the fields of an argument"),
        pytest.param(("type(0)", "type(1)"), id="a function that an intrinsic calls"),
    ],
)
def test_the_fingerprint_changes_with_all_that_a_kernel_uses(edit, fingerprint_after):
    assert fingerprint_after(*edit) != fingerprint_after()


@pytest.mark.parametrize(
    "edit",
    [
        ("UNUSED = 5", "UNUSED = 6"),
        ("return 7", "return 8"),
        ("# a comment", "# another"),
        ("Multiply.", "Multiply\n    by the scale."),
    ],
)
def test_the_fingerprint_changes_with_nothing_else(edit, fingerprint_after):
    assert fingerprint_after(*edit) == fingerprint_after()


def python(code, **environment):
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert done.stderr == ""
    return done.stdout.split()


def test_the_engines_fingerprints_are_the_same_in_every_process():
    code = """
import sys
import chartwood.parser.compiled.warm_up, chartwood.parser.latent.latent_engine
import chartwood.parser.prefixes.model, chartwood.treebank.latent.latent_training
from chartwood.base import jit
from chartwood.base.compiler import kernel_fingerprint
print(*(kernel_fingerprint.fingerprint(kernel).hex() for kernel in jit._caches))
"""
    first, second = (python(code, PYTHONHASHSEED=seed) for seed in "12")
    assert first == second
    assert len(set(first)) == len(first) > 20


def test_a_damaged_stale_or_unwritable_cache_only_costs_time(write, tmp_path):
    def run(cache=tmp_path / "cache"):
        code = (
            "from k_top.top import answer; from k_shapes.shapes import Point; "
            "print(answer(Point(21, 0)), sum(answer.stats.cache_hits.values()))"
        )
        return python(code, NUMBA_CACHE_DIR=str(cache), XDG_CACHE_HOME=str(cache), PYTHONPATH=str(tmp_path))

    write()
    no_folder = tmp_path / "k_top" / "__pycache__"
    no_folder.write_text("")
    assert [run(), run()] == [["42", "0"], ["42", "1"]]
    (stored,) = (tmp_path / "cache").rglob("*answer*.nbc")
    whole = stored.read_bytes()
    for damaged in (b"", whole[:-1], whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:]):
        stored.write_bytes(damaged)
        assert run() == ["42", "0"]
    assert run() == ["42", "1"]
    write("SCALE = 2", "SCALE = 3")
    assert run() == ["63", "0"]
    write("x: int\n    y: int", "y: int\n    x: int")
    assert run() == ["0", "0"]
    write()
    stored.unlink()
    stored.mkdir()  # can be neither read nor replaced
    assert run() == run(no_folder) == ["42", "0"]
