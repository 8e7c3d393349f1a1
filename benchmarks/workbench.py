"""From a keystroke to the new tree on the screen: python benchmarks/workbench.py [--release PYTHON]

The peer is the workbench of another installation of Chartwood, such as a release, which is given by the path
of its Python. Without one, it is the loop that a workbench replaces: one `chartwood parse` for each edit.

With outside data, the last line is about the ATIS grammar: the time until a typed letter is on the screen.
"""

import argparse
import os
import statistics
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from common import CHARTWOOD, data, measured

import chartwood.grammars
from driving import chromium, workbench

CASES = {
    "viking.pcfg": "the viking killed the pirate with a sword",
    "english.pcfg": "I saw the man on the hill with a telescope in the park",
    "meanings.fcfg": "a viking sees every pirate with a telescope",
}
ATIS_SENTENCE = "what is the cheapest one way flight from columbus to indianapolis ."
TESTS = 20
LONGEST_PAUSE = 600  # milliseconds between a tree and the next key
TYPING_PAUSE = 120  # milliseconds between two keys of a brisk typist

EDITOR = "#grammar-editor textarea"
TREE = "#enlarged svg, #tree svg"  # the second is release 1.1's

# In the page, this times from the next key until the tree's root has the given label. It waits two frames
# more, because a change is on the screen only once the frame that follows it has been painted.
WATCH_TREE = """([tree, label]) => {
  const isDrawn = () => document.querySelector(tree)?.ariaLabel.startsWith(`(${label} `);
  window.waited = new Promise((resolve) => addEventListener("keydown", ({ timeStamp }) => {
    const observer = new MutationObserver(() => {
      if (!isDrawn()) return;
      observer.disconnect();
      requestAnimationFrame(() => requestAnimationFrame(() => resolve(performance.now() - timeStamp)));
    });
    observer.observe(document.querySelector("#results"), { childList: true, subtree: true });
  }, { once: true }));
}"""
# This times from each key until the frame that shows its letter has been painted.
WATCH_LETTERS = """() => {
  window.letters = [];
  addEventListener("keydown", ({ timeStamp }) => {
    requestAnimationFrame(() => requestAnimationFrame(() => letters.push(performance.now() - timeStamp)));
  });
}"""


def editable_grammar(name: str, keys: int) -> str:
    """A bundled grammar that ends in "%start R", and has the categories R, Rx, Rxx and so on above its own.

    Each x typed at its end then names another start symbol, and so makes a new grammar and a new tree.
    """
    text = (Path(chartwood.grammars.__file__).parent / name).read_text("utf-8")
    rules = [line for line in text.splitlines() if not line.startswith(("%start", "% start"))]
    (start,) = chartwood.Grammar.load(name).start
    roots = [f"R{'x' * length} -> {start}" for length in range(keys + 1)]
    return "\n".join([roots[0], *rules, *roots[1:], "%start R"])


@contextmanager
def ready_page(python: str, folder: Path, name: str, sentence: str) -> Iterator[Any]:
    """Open a workbench that shows the sentence's tree, with the caret at the end of the grammar."""
    with (
        workbench(folder, name, "--sentences", "tests", python=python) as (address, _),
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(address)
        page.fill("#typed", sentence)
        page.wait_for_selector(TREE, timeout=120_000)
        page.press(EDITOR, "Control+End")
        page.wait_for_timeout(2_000)  # until the spare worker process has started too
        yield page


def tree_times(page: Any, keys: int) -> list[float]:
    """Type the keys, and give the milliseconds from each to its tree."""
    times = []
    for typed in range(1, keys + 1):
        page.evaluate(WATCH_TREE, [TREE, "R" + "x" * typed])
        page.keyboard.press("x")
        times.append(page.evaluate("window.waited"))
        # The pauses grow, so that keys come at every stage of the answer before.
        page.wait_for_timeout(LONGEST_PAUSE * typed / keys)
    return times


def letter_times(page: Any, keys: int) -> list[float]:
    """Type the keys without waiting for any answer, and give the milliseconds from each to its letter."""
    page.keyboard.press("Enter")
    page.evaluate(WATCH_LETTERS)
    page.keyboard.type(("SIGMA -> NOUN_NP VERB_VB " * keys)[:keys], delay=TYPING_PAUSE)
    page.wait_for_timeout(500)
    times: list[float] = page.evaluate("window.letters")
    return times


def summary(times: list[float]) -> str:
    return f"median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms"


def compared(times: list[float], peer: list[float]) -> str:
    ratio = statistics.median(times) / statistics.median(peer)
    return f"{summary(times)}; {ratio:.2f} times the peer's {summary(peer)}"


def time_trees(folder: Path, name: str, release: str | None, keys: int, rounds: int) -> str:
    """The two programs take turns, so that a noisy machine hits both alike."""
    sentence = CASES[name]
    (folder / name).write_text(editable_grammar(name, keys), "utf-8")
    prefixes = [" ".join(sentence.split()[:length]) for length in range(3, 3 + TESTS)]
    (folder / "tests").write_text("\n".join(prefixes), "utf-8")
    times = []
    peer = []
    for _ in range(rounds):
        if release:
            with ready_page(release, folder, name, sentence) as page:
                peer += tree_times(page, keys)
        else:
            peer.append(1000 * measured([*CHARTWOOD, "parse", "-g", folder / name, sentence]).seconds)
        with ready_page(sys.executable, folder, name, sentence) as page:
            times += tree_times(page, keys)
    return compared(times, peer)


def time_letters(folder: Path, release: str | None, keys: int) -> str:
    (folder / "atis.cfg").write_bytes(data("atis/atis.cfg").read_bytes())
    (folder / "tests").write_text(ATIS_SENTENCE, "utf-8")
    with ready_page(sys.executable, folder, "atis.cfg", ATIS_SENTENCE) as page:
        times = letter_times(page, keys)
    if not release:
        return summary(times)
    with ready_page(release, folder, "atis.cfg", ATIS_SENTENCE) as page:
        return compared(times, letter_times(page, keys))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--release", metavar="PYTHON", help="the Python of the installation to compare with")
    options.add_argument("--keys", type=int, default=30, help="how many keystrokes to time in a round")
    options.add_argument("--rounds", type=int, default=3)
    options.add_argument("--grammar", choices=CASES, action="append", help="default: all")
    chosen = options.parse_args()
    release = chosen.release and os.path.abspath(chosen.release)
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen.grammar or CASES:
            result = time_trees(Path(scratch), name, release, chosen.keys, chosen.rounds)
            print(f"{name}, key to tree: {result}", flush=True)
        print(f"atis.cfg, key to letter: {time_letters(Path(scratch), release, chosen.keys)}")


if __name__ == "__main__":
    main()
