"""A checksum of everything that goes into a kernel's machine code, so that its cache cannot go stale.

Numba compiles into a kernel the helpers that it calls and the values of the constants that it names, from
whichever module they come. So the *fingerprint* starts at the kernel's bytecode and follows every global
name in it, and then those of the functions that it meets. It reads no file. An edit to a comment, or to
code that the kernel does not reach, leaves it as it is.
"""

import hashlib
import sys
from collections.abc import Collection, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core import extending

# The code of these is not followed. Their versions stand for it, in the name of the cached file.
_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}


def fingerprint(*values: object) -> bytes:
    """Return a checksum of some values and all that they refer to. It is the same in every process."""
    description = _Description()
    description.add(values)
    return hashlib.sha256(repr(description.parts).encode()).digest()


def _is_library(module_name: str | None) -> bool:
    return (module_name or "").partition(".")[0] in _LIBRARIES


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)


class _Description:
    """A flat list of `parts` that differs whenever the values that were added differ."""

    def __init__(self) -> None:
        self.parts: list[object] = []
        self._seen: dict[object, int] = {}  # each function and class, and where its description begins

    def add(self, value: Any) -> None:
        self.parts.append(type(value).__name__)
        if isinstance(value, int | float | str | bytes | None):
            self.parts.append(value)
        elif isinstance(value, tuple | list | dict | set | frozenset):
            self._add_collection(value)
        elif isinstance(value, np.ndarray):
            self.parts += [value.dtype, value.shape, value.tobytes()]
        elif isinstance(value, FunctionType | type):
            self._add_definition(value)
        elif extending.is_jitted(value):
            self.add((value.py_func, value.targetoptions))
        elif isinstance(value, types.BaseTuple):  # the repr of an argument's type lacks the fields' names
            self.add((getattr(value, "instance_class", None), value.types))
        elif hasattr(value, "__wrapped__"):  # an intrinsic, a static method, or another decorated function
            self.add(value.__wrapped__)
        elif _is_library(type(value).__module__):
            self.parts.append(getattr(value, "__name__", None) or repr(value))
        else:
            public = {name: field for name, field in vars(value).items() if not name.startswith("_")}
            self.add((type(value), public))

    def _add_collection(self, values: Collection[Any]) -> None:
        if hasattr(values, "_fields"):
            self.add(type(values))
        if isinstance(values, dict):
            values = values.items()
        elif isinstance(values, set | frozenset):  # whose order differs from one process to the next
            values = sorted(values, key=repr)
        self.parts.append(len(values))
        for value in values:
            self.add(value)

    def _add_definition(self, definition: Any) -> None:
        """Add a function or a class. Each is described once, which also ends any recursion."""
        if definition in self._seen:
            self.parts.append(self._seen[definition])
            return
        self._seen[definition] = len(self.parts)
        self.parts += [definition.__module__, definition.__qualname__]
        if _is_library(definition.__module__):
            return
        if isinstance(definition, FunctionType):
            self._add_function(definition)
        elif hasattr(definition, "_fields"):  # a named tuple
            self.add((definition._fields, definition._field_defaults))
        else:
            self.add(definition.__bases__)
            for name, member in vars(definition).items():
                if isinstance(member, FunctionType | staticmethod) or not name.startswith("_"):
                    self.add((name, member))

    def _add_function(self, function: FunctionType) -> None:
        names: dict[str, None] = {}
        for code in _nested_code(function.__code__):
            self.parts += [code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames]
            self.add([constant for constant in code.co_consts if _is_operand(constant, function)])
            names.update(dict.fromkeys(code.co_names))
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        self.add((function.__defaults__, function.__kwdefaults__, enclosed))
        self._add_named(function.__globals__, names, ())

    def _add_named(self, scope: dict[str, Any], names: Collection[str], within: tuple[object, ...]) -> None:
        """Add what the names mean in a module's scope. `within` has the modules that led to this one.

        Bytecode lists globals and attributes together, so for `module.NAME` both words are among the names.
        """
        for name in names:
            if name not in scope:
                continue
            value = scope[name]
            self.add((name, value))
            if isinstance(value, ModuleType) and not _is_library(value.__name__) and value not in within:
                self._add_named(vars(value), names, (*within, value))


def _is_operand(constant: object, function: FunctionType) -> bool:
    """Tell a constant that the code computes with from a nested function's code, and from the docstring."""
    is_docstring = function.__doc__ is not None and constant is function.__doc__
    return not is_docstring and not isinstance(constant, CodeType)
