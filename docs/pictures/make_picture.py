"""Make the pictures in this folder: python docs/pictures/make_picture.py [FILE...]

A FILE is named arcs.svg, forest.svg or workbench.png, and may be in any folder. The default is all, here.
The workbench's picture needs Playwright and Chromium.
"""

import sys
import tempfile
from pathlib import Path

import chartwood

FOLDER = Path(__file__).parent
sys.path.append(str(FOLDER.parents[1] / "benchmarks"))

SENTENCE = "the viking killed the pirate with a sword on a ship"
GRAMMAR = """S -> NP VP [1.0]
NP -> Det N [0.8] | NP PP [0.2]
PP -> P NP [1.0]
Det -> 'the' [0.6] | 'a' [0.4]
N -> 'viking' [0.4] | 'pirate' [0.4] | 'sword' [0.2]
V -> 'killed' [1.0]
P -> 'with' [1.0]
Adj -> 'old' [1.0]
VP -> V NP [0.7]"""
TESTS = """2 : the viking killed the pirate with a sword
  best: with@killed
the pirate killed a viking
the old viking killed the pirate
* the viking the pirate killed
"""


def draw_arcs(path: Path) -> None:
    chartwood.parse(SENTENCE, "viking").explain().save(path)


def draw_forest(path: Path) -> None:
    chartwood.parse("the viking killed the pirate with a sword", "viking").save(path)


def photograph_workbench(path: Path) -> None:
    """Add a rule in the workbench, take a screenshot, and print what the list of tests says."""
    from driving import chromium, workbench

    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        (folder / "viking.pcfg").write_text(GRAMMAR)
        (folder / "tests.txt").write_text(TESTS)
        with workbench(folder, "viking.pcfg", "--sentences", "tests.txt") as (address, _):
            page = browser.new_page(viewport={"width": 1366, "height": 720}, device_scale_factor=1.5)
            page.goto(address)
            page.focus("#grammar-editor textarea")
            page.keyboard.press("Control+End")
            page.keyboard.type(" | VP PP [0.3]")
            page.wait_for_selector("#arcs >> text=60%")
            page.wait_for_selector("#tally >> text=/changed$/")
            page.wait_for_selector("#gallery li")
            page.locator("#enlarged .node", has_text="VP").last.hover()
            page.screenshot(path=path)
            print(page.text_content("#tally"))


MAKERS = {"arcs.svg": draw_arcs, "forest.svg": draw_forest, "workbench.png": photograph_workbench}

if __name__ == "__main__":
    for file in [Path(name) for name in sys.argv[1:]] or [FOLDER / name for name in MAKERS]:
        if file.name not in MAKERS:
            sys.exit(f"there is no picture {file.name}: choose from {', '.join(MAKERS)}")
        MAKERS[file.name](file)
