"""Lint the scripts of the explorer and the workbench, and check their layout: python .ci/lint_scripts.py

With --fix, the scripts and style sheets are laid out anew. The tool is Deno, from the extra "dev".

A page's scripts share one scope. So they are linted joined, as the page has them, which shows the names that
are never defined or never used. Each report is then given the file and the line that it is about.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from deno import find_deno_bin

from chartwood.explorer.page import SCRIPTS as EXPLORER_SCRIPTS
from chartwood.workbench.page import SCRIPTS as WORKBENCH_SCRIPTS

APP = Path(__file__).parents[1] / "app"
CONFIG = Path(__file__).with_name("deno.json")
# Deno knows the names that it shares with browsers. These are the others that the pages use.
BROWSER_NAMES = {
    *("document", "history", "getComputedStyle", "innerHeight", "innerWidth", "requestAnimationFrame"),
    *("DOMParser", "Option", "ResizeObserver", "XMLSerializer"),
}


def deno(command: str, *arguments: object) -> subprocess.CompletedProcess[str]:
    environment = os.environ | {"DENO_NO_UPDATE_CHECK": "1", "NO_COLOR": "1"}
    words = [find_deno_bin(), command, "--quiet", "--config", CONFIG, *arguments]
    return subprocess.run(list(map(str, words)), env=environment, stdout=subprocess.PIPE, text=True)


def lint(scripts: list[Path]) -> list[str]:
    """Return the problems of one page's scripts."""
    lines = []
    places = []
    for script in scripts:
        for number, line in enumerate(script.read_text("utf-8").splitlines(), 1):
            lines.append(line)
            places.append(f"{os.path.relpath(script)}:{number}")
    with tempfile.TemporaryDirectory() as folder:
        joined = Path(folder) / "page.js"
        joined.write_text("\n".join(lines), "utf-8")
        report = json.loads(deno("lint", "--json", joined).stdout)
    problems = [error["message"] for error in report["errors"]]
    for found in report["diagnostics"]:
        if found["message"].removesuffix(" is not defined") not in BROWSER_NAMES:
            place = places[found["range"]["start"]["line"] - 1]
            problems.append(f"{place}: {found['message']} ({found['code']})")
    return problems


def main() -> int:
    files = [*APP.rglob("*.js"), *APP.rglob("*.css")]
    layout = deno("fmt", *files) if "--fix" in sys.argv else deno("fmt", "--check", *files)
    problems = lint(EXPLORER_SCRIPTS) + lint(WORKBENCH_SCRIPTS)
    on_pages = {script.resolve() for script in [*EXPLORER_SCRIPTS, *WORKBENCH_SCRIPTS]}
    problems += [
        f"{script}: no page has it" for script in APP.rglob("*.js") if script.resolve() not in on_pages
    ]
    if layout.returncode != 0:
        problems.append("the layout differs: run this again with --fix")
    for problem in problems:
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
