"""Which labels stand for a *chain* of single daughters, as NP+NN does for (NP (NN ...)).

A *mark* such as + or _ joins the labels of a chain. But ordinary labels have these marks too: the French
tag P+D, or a grammar writer's NP_SBJ and V_past. So a label alone often cannot tell, and the decision also
rests on what the other trees show:

- Above the bottom of a chain there are only phrases, so a label that begins with a tag is no chain.
- Whoever collapses chains collapses them all. Where trees still have single daughters, a label is a
  chain only if its parts are known to be labels.
- Where trees have no single daughters and many sure chains, every label with that mark is one.
"""

import re
from collections import Counter

from chartwood.parser.grammar.cleaning import bare_label

_MARKS = ("+", "::", "_", "&", "~")
_USUAL_MARKS = ("+", "::")  # these seldom mean anything else, while the others often do
_MANY = 20  # so many sure chains show that a treebank was collapsed with a mark

# The labels of the Penn Treebank and of textbooks are known before any tree has been seen.
_PHRASE = re.compile(
    r"""
      [A-Z][A-Za-z]*P                                     # NP, AdjP, WHADVP, TOP
    | S | S1 | SBAR | SBARQ | SINV | SQ | ROOT
    | FRAG | INTJ | LST | NAC | NML | NX | PRN | PRT | RRC | X
    | \w+'                                                # N'
    """,
    re.VERBOSE,
)
_TAGS = frozenset(
    """
    CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH
    VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB AFX HYPH NFP -LRB- -RRB- -NONE- . , : `` '' $ #
    ADJ ADP ADV AUX CONJ CCONJ DET NOUN NUM PART PRON PROPN PUNCT SCONJ VERB
    A C D N P V PN PRO PREP Adj Adv Aux Conj Det Name Noun Prep Pro Pron Pronoun PropN Verb
    """.split()
)


class Chains:
    """Learns from the nodes of a treebank which labels are chains, and splits those."""

    def __init__(self) -> None:
        self.ordinary: set[str] = set()  # labels that are known not to be chains
        self._phrases: set[str] = set()
        self._tags: set[str] = set()
        self._sure_chains: Counter[str] = Counter()  # by mark
        # Tags count apart from phrases, since NLTK by default collapses only chains of phrases.
        self._has_single_tags = False
        self._has_single_phrases = False

    def learn_label(self, label: str, is_tag: bool) -> None:
        """Take note of a node's label. `is_tag` says that the node is right above a word."""
        marks = [mark for mark in _MARKS if mark in label]
        for mark in marks:
            if self._is_sure_chain(label.split(mark), is_tag):
                self._sure_chains[mark] += 1
        if not marks:
            known = self._tags if is_tag else self._phrases
            known.add(bare_label(label))

    def learn_single_daughter(self, is_tag: bool) -> None:
        """Take note of a single daughter that was not collapsed with her mother."""
        if is_tag:
            self._has_single_tags = True
        else:
            self._has_single_phrases = True

    def split(self, label: str, is_tag: bool) -> list[str]:
        """The labels of a chain from the top down, or else just this label."""
        if label not in self.ordinary:
            for mark in _MARKS:
                parts = label.split(mark)
                if len(parts) > 1 and all(parts) and self._is_chain(parts, mark, is_tag):
                    return parts
        return [label]

    def _is_chain(self, parts: list[str], mark: str, is_tag: bool) -> bool:
        if self._is_sure_chain(parts, is_tag):
            return True
        seems_collapsed = not (self._has_single_tags if is_tag else self._has_single_phrases)
        if seems_collapsed and self._sure_chains[mark] >= _MANY:
            return True
        *upper, bottom = parts
        may_be_phrases = seems_collapsed and not any(map(self._is_tag, upper))
        if mark in _USUAL_MARKS:
            return self._is_phrase(upper[0]) or may_be_phrases
        return may_be_phrases and self._fits(bottom, is_tag)

    def _is_sure_chain(self, parts: list[str], is_tag: bool) -> bool:
        *upper, bottom = parts
        return all(map(self._is_phrase, upper)) and self._fits(bottom, is_tag)

    def _fits(self, bottom: str, is_tag: bool) -> bool:
        """Whether a label is known, and can end this chain. A phrase VP_VBD is only named after its head."""
        return self._is_phrase(bottom) or (is_tag and self._is_tag(bottom))

    def _is_phrase(self, label: str) -> bool:
        category = bare_label(label)
        if category in self._phrases:
            return True
        return category not in _TAGS and _PHRASE.fullmatch(category) is not None

    def _is_tag(self, label: str) -> bool:
        category = bare_label(label)
        return category in _TAGS or category in self._tags
