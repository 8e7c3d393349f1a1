"""When a full stop belongs to its word. A grammar's own words count too; these are for what it lacks."""

import re

# What follows one of these is a name, and so no new sentence.
_TITLES = frozenset(
    "adm capt cmdr col cpl dr drs fr ft gen gov hon lt maj messrs mr mrs ms mt mx pres prof pvt rep rev sen "
    "sgt st supt v vs cf e.g i.e viz".split()
)
_BEFORE_NUMBERS = frozenset(
    "no nos art ch chap eq fig figs p pp para sec sect tab vol vols ca jan feb mar apr jun jul aug sep sept "
    "oct nov dec".split()
)
_OTHERS = frozenset("al approx assn ave blvd bros co corp dept esq etc inc jr lbs ltd oz rd sr univ".split())
_DOTTED = re.compile(r"(?:[^\W\d_]{1,2}\.){2,}")


def leads_on(word: str, following: str) -> bool:
    """Whether this is a title, an initial or the like, after which its sentence must go on."""
    stem = word.removesuffix(".")
    if stem == word or not following:
        return False
    initial = len(stem) == 1 and stem.isupper() and stem != "I"
    return initial or stem.lower() in _TITLES or (stem.lower() in _BEFORE_NUMBERS and following[0].isdigit())


def is_abbreviation(word: str) -> bool:
    """Wherever it stands; so its full stop can end a sentence too."""
    return word.endswith(".") and (word[:-1].lower() in _OTHERS or _DOTTED.fullmatch(word) is not None)
