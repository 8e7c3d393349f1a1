"""From a keystroke to the new tree on the screen: python benchmarks/workbench.py

The peer is the loop that the workbench replaces: one `chartwood parse` for each edit.
"""

import statistics
import tempfile
from functools import partial
from pathlib import Path

from common import CHARTWOOD, measured, race

import chartwood.grammars
from driving import chromium, workbench

CASES = {
    "viking.pcfg": "the viking killed the pirate with a sword",
    "english.pcfg": "I saw the man on the hill with a telescope in the park",
    "meanings.fcfg": "a viking sees every pirate with a telescope",
}
KEYS = 30
TESTS = 20

# The frame after the one in which the root's label has changed has it on the screen.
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


def main(folder: Path) -> None:
    for name, sentence in CASES.items():
        text = (Path(chartwood.grammars.__file__).parent / name).read_text("utf-8")
        text = "\n".join(line for line in text.splitlines() if "start" not in line[:8])
        (start,) = chartwood.Grammar.load(name).start
        (folder / name).write_text(
            f"R -> {start}\n{text}\n"
            + "".join(f"R{'x' * n} -> {start}\n" for n in range(1, KEYS + 1))
            + "%start R",
            "utf-8",
        )
        (folder / "tests").write_text(
            "\n".join(" ".join(sentence.split()[: 3 + n]) for n in range(TESTS)), "utf-8"
        )
        peer = race({"parse": partial(measured, [*CHARTWOOD, "parse", "-g", folder / name, sentence])}, 5)[
            "parse"
        ]
        with workbench(folder, name, "--sentences", "tests") as (address, _), chromium() as browser:
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(address)
            page.fill("#typed", sentence)
            page.wait_for_selector("#tree svg")
            page.focus("#grammar-editor textarea")
            page.keyboard.press("Control+End")
            times = []
            for key in range(1, KEYS + 1):  # each makes another category the start, and so a new grammar
                page.evaluate(WATCH, "R" + "x" * key)
                page.keyboard.press("x")
                times.append(page.evaluate("window.waited"))
                page.wait_for_timeout(20 * key)  # so that keys come at every stage of the answer before
        median = statistics.median(times)
        print(
            f"{name}: median {median:.0f} ms, slowest {max(times):.0f} ms; {median / 1000 / peer:.2f} "
            f"times the command's {peer:.2f} s"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
