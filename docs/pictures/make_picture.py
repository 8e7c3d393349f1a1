"""Make the README's picture of the workbench: python docs/pictures/make_picture.py [FILE]

It needs Playwright and Chromium, and prints what the picture's test list says.
"""

import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))

from driving import chromium, workbench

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
the pirate killed a viking
the old viking killed the pirate
* the viking the pirate killed
"""

with tempfile.TemporaryDirectory() as name, chromium() as browser:
    folder = Path(name)
    (folder / "viking.pcfg").write_text(GRAMMAR)
    (folder / "tests.txt").write_text(TESTS)
    with workbench(folder, "viking.pcfg", "--sentences", "tests.txt") as (address, _):
        page = browser.new_page(viewport={"width": 1280, "height": 690}, device_scale_factor=1.5)
        page.goto(address)
        page.focus("#grammar-editor textarea")
        page.keyboard.press("Control+End")
        page.keyboard.type(" | VP PP [0.3]")
        page.wait_for_selector("#choices >> text=60%")
        page.wait_for_selector("#tally >> text=/changed$/")
        page.screenshot(path=sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("workbench.png"))
        print(page.text_content("#tally"))
