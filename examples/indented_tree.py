"""From a grammar.txt and a sentence to NLTK's indented trees: python indented_tree.py [GRAMMAR SENTENCE]"""

import sys
from pathlib import Path

import chartwood

DEFAULTS = [str(Path(__file__).parent / "data" / "grammar.txt"), "the student wrote a report in the library"]

grammar, sentence = sys.argv[1:] or DEFAULTS
forest = chartwood.Parser(grammar).parse(sentence)
for tree in forest.all():
    print(tree.format("indented"), end="\n\n")
if not forest:
    print("no parse:", forest.error)
