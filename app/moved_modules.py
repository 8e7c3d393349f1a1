"""The old names of modules that have moved. A pickle names each class by the module that it was in."""

import sys
from importlib import import_module

_MOVED = {
    "chartwood.forest.ambiguities": "chartwood.forest.explain.ambiguities",
    "chartwood.forest.choice_points": "chartwood.forest.explain.choice_points",
    "chartwood.forest.expectations": "chartwood.forest.passes.expectations",
    "chartwood.forest.readings": "chartwood.forest.explain.readings",
}


def keep_old_names() -> None:
    """Let an import of each old name, which is how pickle finds a class, give the module in its new place."""
    for old, new in _MOVED.items():
        sys.modules[old] = import_module(new)
