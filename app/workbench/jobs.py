"""What the page asks after each edit or click, which is a `Job`, and the form of the answers.

The answer is a stream of messages, so that quick results need not wait for slow ones. A message is a
dictionary, sent as JSON, whose "kind" tells the page where to show it.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from chartwood.parser.engine import EngineSettings

Message = dict[str, Any]


@dataclass(frozen=True)
class Options:
    """The command line's options for loading the grammar and for parsing."""

    engine: EngineSettings
    format: str | None
    start: tuple[str, ...]
    normalize: bool
    encoding: str | None
    max_size: float
    exact: bool
    tagged: bool


class File(NamedTuple):
    """A grammar or lexicon file: `source` is its path or bundled name, and `name` is what messages call it.

    `text` is what the editor holds. If it is None the file is read from disk, and `revision` tells one state
    of that file from another, so that a changed file is not taken from the cache.
    """

    source: str
    name: str
    is_lexicon: bool
    text: str | None
    revision: str = ""


class View(NamedTuple):
    """What the user is looking at. Nothing else is worked out."""

    tab: str = "readings"  # or "why", "forest" or "steps"
    constraints: tuple[str, ...] = ()  # the answers that the user has chosen, as --require takes them
    enlarged: int = 1  # so many of the best trees are sent first; the ones drawn large are among them
    listed: int = 6  # so many trees are listed
    intended: str = ""  # what "Why not this?" is asked about: a constituent such as NP:0-2, or a tree
    strategy: str = ""  # the stepper's; if it is empty, one is chosen
    unused: bool = False  # whether to find the rules that no test sentence uses
    adding: tuple[str, ...] = ()  # a rule that the user has chosen to add; see answers/additions.py


class Job(NamedTuple):
    """`before` is the grammar before the latest edits, to compare the tests with."""

    options: Options
    files: tuple[File, ...]
    before: tuple[File, ...]
    sentence: str
    tests: str
    view: View = View()
