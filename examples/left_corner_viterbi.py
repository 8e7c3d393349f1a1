"""Left-corner Viterbi from two files: python left_corner_viterbi.py [GRAMMAR LEXICON SENTENCE]

Courses that say "left-corner parser" for the chart of dotted rules mean the strategy bottom-up.
"""

import sys
from pathlib import Path

import chartwood

DATA = Path(__file__).parent / "data"
DEFAULTS = [str(DATA / "telescope.grammar"), str(DATA / "telescope.lexicon"), "the young girl slept"]

grammar, lexicon, sentence = sys.argv[1:] or DEFAULTS
parser = chartwood.Parser(chartwood.Grammar.load(grammar, lexicon), strategy="bottom-up")
print(parser.chart(sentence))

forest = parser.parse(sentence)
best = forest.best()
if best is None:
    print(forest.error)
else:
    print(f"\n{best}\nlog p = {best.logprob:.4f}")
