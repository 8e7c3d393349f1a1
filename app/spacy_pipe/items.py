"""From spaCy's tokens to the items that a Chartwood tokenizer looks up.

No token is cut further. A treebank grammar has a guess for any word, so its trees have just spaCy's tokens
as their leaves. A written grammar has none, so a word of it that spaCy has cut is joined again.
"""

from collections.abc import Sequence

from spacy.tokens import Token

from chartwood.parser.pipeline import Pipeline
from chartwood.parser.text.vocabulary import Item, Vocabulary

_MOST_JOINED = 7  # tokens in one word, which is enough for "jack-in-the-box"
_OPENERS = ("(", "[", "{", "“", "‘", "—", "--")  # a quotation mark that follows one of these opens too


def items_of(tokens: Sequence[Token], pipeline: Pipeline) -> list[Item]:
    """Return the items of a sentence's tokens, none of which is white space.

    The offsets count from the first token.
    """
    origin = tokens[0].idx
    items = []
    for token in tokens:
        start = token.idx - origin
        items.append(Item(token.text, curly=_curly_form(token), offsets=(start, start + len(token.text))))
    if pipeline.origin.trained:
        return items
    return _with_words_joined(items, pipeline.tokenizer.vocabulary)


def _curly_form(token: Token) -> str:
    """Return the curly quotation mark that a straight one stands for, going by the spaces around it."""
    if token.text not in ('"', "'"):
        return ""
    before = token.nbor(-1) if token.i > 0 else None
    begins_a_word = before is None or before.whitespace_ or before.is_space or before.text in _OPENERS
    if token.text == "'":  # after a word it is more often an apostrophe than a closing mark
        return "‘" if begins_a_word and not token.whitespace_ else ""
    if not begins_a_word:
        return "”"
    return "" if token.whitespace_ else "“"


def _with_words_joined(items: Sequence[Item], vocabulary: Vocabulary) -> list[Item]:
    """Join neighbours such as "did" and "n't", if the grammar has the whole but lacks one of the parts."""

    def is_known(item: Item) -> bool:
        return vocabulary.spelling(item.text, exact=False) is not None

    result = []
    position = 0
    while position < len(items):
        parts = _unspaced_run(items[position : position + _MOST_JOINED])
        while len(parts) > 1 and (all(map(is_known, parts)) or not is_known(_joined(parts))):
            parts.pop()
        result.append(_joined(parts))
        position += len(parts)
    return result


def _unspaced_run(items: Sequence[Item]) -> list[Item]:
    """Return the first item, and those that follow it with no space between."""
    run = [items[0]]
    for item in items[1:]:
        if offsets_of(item)[0] != offsets_of(run[-1])[1]:
            break
        run.append(item)
    return run


def _joined(parts: Sequence[Item]) -> Item:
    if len(parts) == 1:
        return parts[0]
    start, _ = offsets_of(parts[0])
    _, end = offsets_of(parts[-1])
    return Item("".join(part.text for part in parts), offsets=(start, end))


def offsets_of(item: Item) -> tuple[int, int]:
    """Return the offsets of an item that was made here. Each of those has them."""
    assert item.offsets is not None
    return item.offsets
