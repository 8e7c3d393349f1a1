"""Extensions of Griffe, which reads the source for the site's reference."""

import re
from typing import Any

import griffe

from chartwood.base import limits


class ExampleSections(griffe.Extension):
    """Google's style allows both "Example:" and "Examples:", but Griffe shows only the second as Python."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(r"^Example:$", "Examples:", obj.docstring.value, flags=re.MULTILINE)


class LimitsAsNumbers(griffe.Extension):
    """A default such as MAX_TOKENS says nothing to the reader, so it is shown as its value."""

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        for parameter in func.parameters:
            name = str(parameter.default)
            if name.isupper() and hasattr(limits, name):
                parameter.default = repr(getattr(limits, name))
