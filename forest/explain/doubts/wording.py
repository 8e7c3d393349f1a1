"""Doubts and their options in plain words, which need no knowledge of a treebank's labels."""

from collections.abc import Mapping, Sequence

from chartwood.forest.explain.doubts.kinds import (
    CLASS,
    HOST,
    Doubt,
    Lacking,
    Option,
    Parse,
    span_of,
    tally,
    usual,
)
from chartwood.forest.explain.doubts.roles import NOMINAL, class_of, host_of
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.passes.constraints import Attachment, WordClass
from chartwood.forest.tree.heads.word_classes import class_names, is_punctuation
from chartwood.forest.tree.span import Span, Stretch

NO_HOST = "nothing: it is the main word"
_SHOWN_WITH_MODIFIERS = {"number", *NOMINAL}
_PLAUSIBLE = 0.1  # A phrase is shown at its shortest, among the lengths that have this share of its trees.


class Wording:
    """Puts the doubts of one sentence into words. `meanings` says what labels stand for, if that is known.

    A method's `parses` are the trees that take the doubt or the option at hand. They show how far its phrases
    reach.
    """

    def __init__(self, words: Sequence[str], meanings: Mapping[str, str]) -> None:
        self._words = words
        self._meanings = meanings

    def text(self, stretch: Stretch) -> str:
        start, end = stretch
        return excerpt(self._words[start:end])

    def subject(self, doubt: Doubt, parses: Sequence[Parse], every_tree: bool) -> Stretch:
        """Return the start and end of the words that a doubt is about.

        `every_tree` says that the forest is told in full, so that even its least likely tree counts.
        """
        if doubt.word is None:
            spans = [span_of(option) for option in doubt.shares]
            return min(span.start for span in spans), max(span.end for span in spans)
        if doubt.kind == CLASS or not parses or self._is_conjunction(doubt.word, parses):
            return doubt.word, doubt.word + 1
        start, end = self.phrase(doubt.word, parses, 0 if every_tree else _PLAUSIBLE)
        for option in doubt.shares:  # An answer is no part of its question.
            if isinstance(option, Attachment) and option.host is not None and start <= option.host < end:
                if option.host < doubt.word:
                    start = option.host + 1
                else:
                    end = option.host
        return start, end

    def phrase(self, word: int, parses: Sequence[Parse], least: float = 0) -> Stretch:
        """Return the phrase that a word heads, without the modifiers at its end that may go elsewhere.

        A length counts only if it has the share `least` of these trees.
        """
        extents = tally(parses, (parse.extent(word) for parse in parses))
        start, end = next(iter(extents))
        for (other_start, other_end), share in extents.items():
            is_shorter = other_end - other_start < end - start
            if not is_shorter or share < least:
                continue
            if least == 0 or not self._is_cut_short(word, other_end, parses):
                start, end = other_start, other_end
        while start < word and is_punctuation(self._words[start]):
            start += 1
        return start, self._end_without_punctuation(word, end)

    def _end_without_punctuation(self, word: int, end: int) -> int:
        """Move the end of a word's phrase back over any punctuation, but not over the word itself."""
        while end > word + 1 and is_punctuation(self._words[end - 1]):
            end -= 1
        return end

    def _is_cut_short(self, word: int, end: int, parses: Sequence[Parse]) -> bool:
        """Whether a phrase that ends here would read as broken off: "out" or "on his hands", before "and"."""
        if end == len(self._words):
            return False
        following = class_of(end, parses)
        return end == word + 1 or following in ("conjunction", *NOMINAL)

    def question(self, doubt: Doubt, subject: Stretch, parses: Sequence[Parse]) -> str:
        """Return the question for a doubt. `subject` is the start and end of the words that it is about."""
        quoted = self._quoted(subject)
        if doubt.kind == HOST:
            assert doubt.word is not None
            if parses and self._is_conjunction(doubt.word, parses):
                return f"What does the phrase around {quoted} go with?"
            return f"What does {quoted} go with?"
        if doubt.kind == CLASS:
            names = [class_text(option.name) for option in doubt.shares if isinstance(option, WordClass)]
            return f"Is {quoted} {', '.join(names[:-1])} or {names[-1]}?"
        spans = [option for option in doubt.shares if isinstance(option, Span)]
        if len(spans) > 1:
            return f"How do the words of {quoted} group?"
        (span,) = spans
        if span.start == span.end:
            return f"Is there an empty {span.label} {self._place(span.start)}?"
        return f"Is {quoted} {self._category(span)}?"

    def answers(self, doubt: Doubt, subject: Stretch, parses: Mapping[Option, Sequence[Parse]]) -> list[str]:
        """Return a text for each option of a doubt. No two are alike."""
        texts = [self._answer(doubt, option, subject, parses[option]) for option in doubt.shares]
        distinct = []
        for text, option in zip(texts, doubt.shares, strict=True):
            if texts.count(text) > 1 and isinstance(option, Attachment):
                distinct.append(f"{text} (word {option.host})")
            else:
                distinct.append(text)
        return distinct

    def _answer(self, doubt: Doubt, option: Option, subject: Stretch, parses: Sequence[Parse]) -> str:
        if isinstance(option, Lacking):
            return "no"
        if isinstance(option, Span):
            if Lacking(option) in doubt.shares:
                return "yes"
            return f"{self._quoted((option.start, option.end))} is {self._category(option)}"
        if isinstance(option, WordClass):
            return class_text(option.name) + self._class_example(option, parses)
        if parses and self._is_conjunction(option.word, parses):
            host = "nothing" if option.host is None else self._words[option.host]
            return f'{host}, if it is "{self.text(self._joined(option.word, parses))}"'
        return self.host(option, subject, parses)

    def host(self, option: Attachment, subject: Stretch, parses: Sequence[Parse]) -> str:
        """Name a host: a verb alone, a noun with the words before it, a conjunction with what it joins."""
        host = option.host
        if host is None:
            return NO_HOST
        if not parses:
            return self._words[host]
        start, end = host, host + 1
        if self._is_conjunction(host, parses):
            start, end = self._joined(host, parses)
        elif class_of(host, parses) in _SHOWN_WITH_MODIFIERS:
            start = usual(parses, (parse.extent(host)[0] for parse in parses))
        # The words that are asked about are no part of their own answer.
        subject_start, subject_end = subject
        if option.word < host:
            start = max(start, min(subject_end, host))
        else:
            end = min(end, max(subject_start, host + 1))
        return self.text((start, end))

    def _joined(self, conjunction: int, parses: Sequence[Parse]) -> Stretch:
        """Return the start and end of what a conjunction joins, without any modifier of the whole."""

        def smallest(parse: Parse) -> Stretch:
            wide = (span for span in parse.phrases[conjunction] if span.end - span.start > 1)
            span = next(wide, Span("", conjunction, conjunction + 1))
            return span.start, span.end

        start, end = usual(parses, map(smallest, parses))
        return start, self._end_without_punctuation(conjunction, end)

    def _is_conjunction(self, word: int, parses: Sequence[Parse]) -> bool:
        """Whether a word is a conjunction that heads words on both sides of it."""

        def joins(parse: Parse) -> bool:
            start, end = parse.extent(word)
            return parse.classes[word] in ("conjunction", None) and start < word < end - 1

        return usual(parses, map(joins, parses))

    def _class_example(self, option: WordClass, parses: Sequence[Parse]) -> str:
        """Few readers know what a particle is, so it and its rival, the preposition, get an example."""
        word = option.word
        if not parses:
            return ""
        if option.name == "particle":
            verb = host_of(word, parses)
            if verb is not None and 0 <= verb < word:
                return f', as in "{self._words[verb]} {self._words[word]}"'
        if option.name == "preposition":
            return f', as in "{self.text(self.phrase(word, parses, _PLAUSIBLE))}"'
        return ""

    def _quoted(self, stretch: Stretch) -> str:
        """Return the words in quotes, with their position if the sentence has the same words elsewhere."""
        start, end = stretch
        words = self._words
        quoted = f'"{self.text(stretch)}"'
        if start >= end:
            return quoted
        same_first_word = [at for at, word in enumerate(words) if word == words[start]]
        occurrences = [at for at in same_first_word if words[at : at + end - start] == words[start:end]]
        if len(occurrences) < 2:
            return quoted
        return f"{quoted} (word {start})" if end - start == 1 else f"{quoted} (from word {start})"

    def _place(self, position: int) -> str:
        return "at the start" if position == 0 else f"after {self._quoted((position - 1, position))}"

    def _category(self, span: Span) -> str:
        meaning = self._meanings.get(span.label)
        if meaning is None:
            return f"of the category {span.label}"
        name, _, detail = meaning.partition(", ")
        return _with_article(f"{name} ({detail})" if detail else name)


def _with_article(name: str) -> str:
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name}"


def class_text(name: str) -> str:
    """Write a word class as "a noun". A grammar's own tag, which is no familiar class, stays as it is."""
    return _with_article(name.replace("-", " ")) if name in class_names() else name
