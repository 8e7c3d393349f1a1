"""Print the lowest version of each dependency that pyproject.toml allows, as constraints for pip.

For example, rich>=13.7 gives rich==13.7.
"""

import re
import sys
import tomllib
from pathlib import Path

LOWER_BOUND = re.compile(r"(?P<name>[\w.-]+)>=(?P<version>[\d.]+)")

pyproject = Path(__file__).parents[1] / "pyproject.toml"
for dependency in tomllib.loads(pyproject.read_text("utf-8"))["project"]["dependencies"]:
    bound = LOWER_BOUND.match(dependency)
    if bound is None:
        sys.exit(f"pyproject.toml: {dependency!r} must begin with a lower bound, as in 'rich>=13.7'")
    print(f"{bound['name']}=={bound['version']}")
