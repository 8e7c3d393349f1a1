"""Cutting text as a trained grammar's treebank cuts it. All that is known of that is read off its words."""

import re
import unicodedata
from collections import Counter
from functools import cached_property

from chartwood.parser.grammar.signatures import is_stand_in
from chartwood.parser.text.abbreviations import is_abbreviation, leads_on
from chartwood.parser.text.vocabulary import Item, Vocabulary, is_mark

# How treebanks write what people type, the likeliest first.
_WRITTEN = {
    "“": ("``", '"'),
    "”": ("''", '"'),
    "„": ("“", "``", '"'),
    "«": ("“", "``", '"'),
    "»": ("”", "''", '"'),
    "‘": ("`", "'", "``"),
    "’": ("'", "''"),
    "[": ("-LSB-", "-LRB-"),
    "]": ("-RSB-", "-RRB-"),
    "{": ("-LCB-", "-LRB-"),
    "}": ("-RCB-", "-RRB-"),
    "…": ("...",),
    "—": ("--", "–", "-"),
    "–": ("--", "-"),
    "--": ("—", "–", "-"),
    "‐": ("-",),
    "‑": ("-",),
}
# Words that treebanks cut in two with no mark to go by. Both halves must be known, and the whole not.
_FUSED = re.compile(
    r"(?i)(can)(not)|(gon|wan)(na)|(got|out)(ta)|(lem|gim)(me)"
    r"|(do|does|did|is|are|was|were|has|have|had|could|would|should|ca|wo|ai)(nt)"
)
_WHOLE = re.compile(
    r"(?:[a-z]+://|www\.)\S*[\w/]|\w[\w.+-]*@\w[\w.-]*\w|[@#][^\W\d]\w*"  # links, addresses and handles
    r"|[-+−]?\.?\d+(?:[.,:/]\d+)*|\d+(?:-\d+){2,}|\d{3}-\d{4}|['’]\d\ds?|[:;]-?[()DP]"  # numbers and smileys
)
_RUN = re.compile(r"\.+|-+|[!?]+|``|''|(.)\1*")
_ALWAYS_APART = re.compile(r"(--+|[—–…]|\.\.+|[()\[\]{}\"“”;!?]|(?<!\d)[,:]|[,:](?!\d))")
_MOST_MARKS = 200  # no word has this much punctuation around it
_FEW = 0.05  # of a treebank's words hold a hyphen or a slash, if it cuts at them
_PREFIXED = 4  # words that show a prefix to keep its hyphen


class TreebankVocabulary(Vocabulary):
    """A word that the grammar knows stays whole."""

    def spelling(self, text: str, exact: bool) -> str | None:
        found = super().spelling(text, exact)
        if found or exact:
            return found
        forms = list(_WRITTEN.get(text, ()))
        if len(text) == 1 and unicodedata.category(text) == "Sc":
            forms.append("$")
        if len(text) > 1 and not text.strip(".!?"):
            forms += ["..."] * (not text.strip(".")) + [text[0]]
        if text[-1:] == "." and text[:-1].isalpha():
            forms.append(text[:-1])
        return next(filter(self.knows, forms), None)

    def cut(self, piece: str, following: str) -> list[Item]:
        parts = self._parts(piece, following)
        words = [at for at, part in enumerate(parts) if any(map(str.isalnum, part))]
        items = []
        for at, part in enumerate(parts):
            # Where a straight quotation mark touches a word, that says which end of a quotation it is.
            opens = bool(words) and at < words[0]
            meant = {'"': "“" if opens else "”", "'": "‘" if opens else ""}.get(part, "") if words else ""
            items.append(Item(part, None, meant))
        return items

    def _known(self, text: str) -> bool:
        return Vocabulary.spelling(self, text, False) is not None

    def _parts(self, piece: str, following: str) -> list[str]:
        before: list[str] = []
        after: list[str] = []
        while piece and len(before) + len(after) < _MOST_MARKS:
            if self._is_whole(piece, after[-1] if after else following):
                return [*before, piece, *reversed(after)]
            first = self._mark_at(piece) if is_mark(piece[0]) else ""
            last = self._mark_at(piece[::-1])[::-1] if is_mark(piece[-1]) else ""
            # The end goes first, as in "'s," and "$4.", unless what is left without the start is whole.
            if first and (not last or first in '"“([{' or self._is_whole(piece[len(first) :], following)):
                before.append(first)
                piece = piece[len(first) :]
            elif last:
                after.append(last)
                piece = piece[: -len(last)]
            else:
                return [*before, *self._inner_parts(piece), *reversed(after)]
        return [*before, *[piece] * bool(piece), *reversed(after)]

    def _mark_at(self, text: str) -> str:
        """The run of marks that begins the text, if it is one token; or else its first."""
        match = _RUN.match(text)
        run = match[0] if match else text[0]
        return run if run[0] in ".-!?" or self.knows(run) else run[0]

    def _is_whole(self, piece: str, following: str) -> bool:
        if len(piece) < 2 or self.knows(piece) or _WHOLE.fullmatch(piece):
            return bool(piece)
        stem = piece.removesuffix(".")
        if stem == piece or not stem[-1:].isalpha() or not stem[0].isalpha():
            return self._known(piece)
        if is_abbreviation(piece) or leads_on(piece, following):
            return self._abbreviates or self._known(piece)
        if self._known(stem):  # "no." is the word and a full stop, though "No." may be an abbreviation
            return following[:1].isalnum() and not following[0].isupper() and self._known(piece)
        goes_on = following[:1].islower() or following[:1].isdigit() or following[:1] in (",", ";")
        return self._known(piece) or (self._abbreviates and goes_on and len(stem) <= 6 and stem.isalpha())

    def _inner_parts(self, word: str) -> list[str]:
        """Of an unknown word that neither begins nor ends with a mark."""
        if 1 < len(parts := list(filter(None, _ALWAYS_APART.split(word)))) < _MOST_MARKS:
            return [
                found
                for at, part in enumerate(parts, 1)
                for found in self._parts(part, "".join(parts[at : at + 1]))
            ]
        if len(parts) == 1 and len(word) < _MOST_MARKS:
            for rule in (self._at_clitic, self._at_hyphens, self._at_fusion, self._at_number):
                if parts := rule(word):
                    return [found for part in parts for found in self._parts(part, "")]
        return [word]

    def _at_clitic(self, word: str) -> list[str]:
        """A known ending such as n't or 's; or a known beginning such as l'."""
        for at in (match.start() for match in reversed(list(re.finditer("['’]", word)))):
            if word[at - 1 :].lower() in ("n't", "n’t") and at > 1 and self._known(word[at - 1 :]):
                return [word[: at - 1], word[at - 1 :]]
            if self._known(word[at:]) and (at > 1 or word[at + 1 :].lower() in ("m", "d", "s", "ll", "ve")):
                return [word[:at], word[at:]]
            if self._known(word[: at + 1]) and not word[at + 1].isupper():
                return [word[: at + 1], word[at + 1 :]]
        return []

    def _at_hyphens(self, word: str) -> list[str]:
        """And at slashes. A prefix keeps its hyphen; but in a long compound, not if it is a word too."""
        first, *rest = re.split("([-‐‑/])", word)
        parts = [first]
        for mark, part in zip(rest[::2], rest[1::2], strict=True):
            head = parts[-1].lower()
            prefixed = mark != "/" and head in self._prefixes and (len(rest) == 2 or not self.knows(head))
            if prefixed or ("/" if mark == "/" else "-") not in self._cut_marks:
                parts[-1] += mark + part
            else:
                parts += [mark, part]
        return parts if len(parts) > 1 else []

    def _at_fusion(self, word: str) -> list[str]:
        match = _FUSED.fullmatch(word)
        halves = [half for half in match.groups() if half] if match else []
        return halves if all(map(self._known, halves)) else []

    def _at_number(self, word: str) -> list[str]:
        """US$5 and 5pm are cut; 5th and 1990s are not, if the treebank has numbers with such endings."""
        if money := re.fullmatch(r"([A-Z]{1,3}\$)(\d.*)", word):
            return list(money.groups()) if self._known("$") else []
        match = re.fullmatch(r"(\d+(?:[.,:]\d+)*)([^\W\d_]{2,}|[ap]\.m)", word)
        apart = match and match[2].lower() not in self._endings and self._known(match[2])
        return list(match.groups()) if match and apart else []

    @cached_property
    def _abbreviates(self) -> bool:
        return any(word[-1:] == "." and word[-2:-1].isalpha() for word in self.words)

    @cached_property
    def _cut_marks(self) -> set[str]:
        real = [word for word in self.words if not is_stand_in(word)]
        holding = {mark: sum(mark in word[1:-1] for word in real) for mark in "-/"}
        return {mark for mark, count in holding.items() if self.knows(mark) and count < _FEW * len(real)}

    @cached_property
    def _prefixes(self) -> set[str]:
        """Such as "non" and "e": what begins several hyphenated words. A word of its own needs more."""
        parts = [
            word.lower().split("-") for word in self.words if "-" in word and word.replace("-", "").isalpha()
        ]
        heads = Counter(head for head, *_ in parts if 0 < len(head) <= 5)
        return {
            head
            for head, count in heads.items()
            if count >= _PREFIXED * (3 if self.knows(head) and len(head) > 3 else 1)
        }

    @cached_property
    def _endings(self) -> set[str]:
        numbers = (re.fullmatch(r"\d+([^\W\d_]+)", word) for word in self.words if word[:1].isdigit())
        seen = Counter(match[1].lower() for match in numbers if match)
        return {ending for ending, count in seen.items() if count > 1} - {"am", "pm"}
