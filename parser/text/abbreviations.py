"""When a full stop belongs to its word, and when it ends a sentence.

The abbreviations among a grammar's own words count too. These English lists are for those that it lacks.
"""

import re

# One of these is followed by a name or an example, so its full stop does not end the sentence.
_TITLES = frozenset(
    "adm capt cmdr col cpl dr drs fr ft gen gov hon lt maj messrs mr mrs ms mt mx pres prof pvt rep rev sen "
    "sgt st supt v vs cf e.g i.e viz".split()
)
# These are abbreviations only before a number, as in "No. 5".
_BEFORE_NUMBERS = frozenset(
    "no nos art ch chap eq fig figs p pp para sec sect tab vol vols ca jan feb mar apr jun jul aug sep sept "
    "oct nov dec".split()
)
_OTHERS = frozenset("al approx assn ave blvd bros co corp dept esq etc inc jr lbs ltd oz rd sr univ".split())
_DOTTED = re.compile(r"(?:[^\W\d_]{1,2}\.){2,}")  # U.S., p.m. and Ph.D.
_DOTTED_START = re.compile(r"\W?[A-Z]\.[A-Z]\.")

# After "etc." or "U.S." a capital may as well begin a name as a sentence. These words do not begin names.
SENTENCE_STARTERS = frozenset(
    "A After Also Although An And As At But Do For He Her His How However I If In It Its My No Now On Our "
    "She So That The Their Then There These They This Those We What When Where Who Why Yes You".split()
)

_STOP_WITHOUT_SPACE = re.compile(
    r"""
    (?<= [\w.'’] [\w%)] )                  # the end of a word, which is more than an initial
    [.!?]
    ["”’)]?                                # a closing quote or bracket
    (?= ["“‘(]? (?P<next> [^\W\d_]+ ) )    # the next word, which is not consumed
    """,
    re.VERBOSE,
)
_ADDRESS_OR_CODE = re.compile(
    r"""
    [@/\\_=]                         # a mail address, a link, a path or an identifier
    | \bwww\. | \.(?:com|net|org)\b  # a host's name
    | \w\(                           # a call, such as Console.Write()
    """,
    re.VERBOSE | re.IGNORECASE,
)
_SHORTEST_SMALL_STARTER = 3  # letters; the shorter ones, such as "it" and "in", also end hosts' names


def is_title(word: str) -> bool:
    """Whether the word is "Mr.", "e.g." or the like."""
    return word.endswith(".") and word[:-1].lower() in _TITLES


def is_initial(word: str) -> bool:
    return len(word) == 2 and word[0].isupper() and word.endswith(".") and word != "I."


def needs_next_word(word: str, following: str) -> bool:
    """Whether the word is an abbreviation that goes with the `following` one: "Dr. Lee", or "No. 5"."""
    if not word.endswith(".") or not following:
        return False
    before_number = word[:-1].lower() in _BEFORE_NUMBERS and following[0].isdigit()
    return is_initial(word) or is_title(word) or before_number


def is_abbreviation(word: str) -> bool:
    """Whether the word is an abbreviation wherever it stands, so that it may also end a sentence."""
    return word.endswith(".") and (word[:-1].lower() in _OTHERS or _DOTTED.fullmatch(word) is not None)


def cut_at_missing_spaces(text: str) -> list[str]:
    """Cut a word where a space is missing after a stop: "slept.The" gives "slept." and "The"."""
    stops = list(_STOP_WITHOUT_SPACE.finditer(text))
    if not stops or _ADDRESS_OR_CODE.search(text):
        return [text]
    cuts = []
    for stop in stops:
        if len(stop["next"]) == 1 and _DOTTED_START.match(text):  # the A of "U.S.A"
            continue
        if _may_begin_sentence(stop["next"]):
            cuts.append(stop.end())
        elif len(stop["next"]) > 1:  # a dotted name, such as java.util.List
            return [text]
    return [text[start:end] for start, end in zip([0, *cuts], [*cuts, len(text)], strict=True)]


def _may_begin_sentence(word: str) -> bool:
    if word in ("I", "A", "we") or (len(word) > 1 and word.istitle()):
        return True
    return len(word) >= _SHORTEST_SMALL_STARTER and word.capitalize() in SENTENCE_STARTERS
