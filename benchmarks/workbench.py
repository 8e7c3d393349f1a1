"""From a keystroke to the new tree on the screen: python benchmarks/workbench.py

The peer is the loop that the workbench replaces: one `chartwood parse` for each edit.
"""

import statistics
import tempfile
from pathlib import Path
from typing import Any

from common import CHARTWOOD, measured

import chartwood.grammars
from driving import chromium, workbench

CASES = {
    "viking.pcfg": "the viking killed the pirate with a sword",
    "english.pcfg": "I saw the man on the hill with a telescope in the park",
    "meanings.fcfg": "a viking sees every pirate with a telescope",
}
KEYS = 30
TESTS = 20

# In the page, this times from the next key until the tree's root has the given label. It waits two frames
# more, because a change is on the screen only once the frame that follows it has been painted.
WATCH = """label => {
  const isDrawn = () => document.querySelector("#tree svg")?.ariaLabel.startsWith(`(${label} `);
  window.waited = new Promise((resolve) => addEventListener("keydown", ({ timeStamp }) => {
    const observer = new MutationObserver(() => {
      if (!isDrawn()) return;
      observer.disconnect();
      requestAnimationFrame(() => requestAnimationFrame(() => resolve(performance.now() - timeStamp)));
    });
    observer.observe(document.querySelector("#results"), { childList: true, subtree: true });
  }, { once: true }));
}"""


def editable_grammar(name: str) -> str:
    """A bundled grammar that ends in "%start R", and has the categories R, Rx, Rxx and so on above its own.

    Each x typed at its end then names another start symbol, and so makes a new grammar and a new tree.
    """
    text = (Path(chartwood.grammars.__file__).parent / name).read_text("utf-8")
    rules = [line for line in text.splitlines() if not line.startswith(("%start", "% start"))]
    (start,) = chartwood.Grammar.load(name).start
    roots = [f"R{'x' * length} -> {start}" for length in range(KEYS + 1)]
    return "\n".join([roots[0], *rules, *roots[1:], "%start R"])


def keystroke_times(page: Any, sentence: str) -> list[float]:
    """Type the keys, and give the milliseconds from each to its tree."""
    page.fill("#typed", sentence)
    page.wait_for_selector("#tree svg")
    page.focus("#grammar-editor textarea")
    page.keyboard.press("Control+End")
    times = []
    for typed in range(1, KEYS + 1):
        page.evaluate(WATCH, "R" + "x" * typed)
        page.keyboard.press("x")
        times.append(page.evaluate("window.waited"))
        page.wait_for_timeout(20 * typed)  # so that keys come at every stage of the answer before
    return times


def main(folder: Path) -> None:
    for name, sentence in CASES.items():
        (folder / name).write_text(editable_grammar(name), "utf-8")
        prefixes = [" ".join(sentence.split()[:length]) for length in range(3, 3 + TESTS)]
        (folder / "tests").write_text("\n".join(prefixes), "utf-8")
        parse = [*CHARTWOOD, "parse", "-g", folder / name, sentence]
        peer = min(measured(parse).seconds for _ in range(5))
        with workbench(folder, name, "--sentences", "tests") as (address, _), chromium() as browser:
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(address)
            times = keystroke_times(page, sentence)
        median = statistics.median(times)
        print(
            f"{name}: median {median:.0f} ms, slowest {max(times):.0f} ms; {median / 1000 / peer:.2f} "
            f"times the command's {peer:.2f} s"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
