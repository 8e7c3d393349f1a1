"""Lab: features. Make a grammar refuse what does not agree, and see one sentence mean two things."""

import chartwood

RULES = """
S -> NP VP
NP -> Det N
Det -> 'this' | 'these'
N -> 'owl' | 'owls'
VP -> 'hunts' | 'hunt'
"""
WITH_FEATURES = """
S -> NP[NUM=?n] VP[NUM=?n]
NP[NUM=?n] -> Det[NUM=?n] N[NUM=?n]
Det[NUM=sg] -> 'this'
Det[NUM=pl] -> 'these'
N[NUM=sg] -> 'owl'
N[NUM=pl] -> 'owls'
VP[NUM=sg] -> 'hunts'
VP[NUM=pl] -> 'hunt'
"""

for text in (RULES, WITH_FEATURES):
    grammar = chartwood.Grammar.from_string(text)
    sentences = [" ".join(words) for words in grammar.sentences(100)]
    print(f"{len(sentences)} sentences: {'; '.join(sentences)}")

# When features do not agree, the error names the clash.
print(chartwood.Parser(chartwood.Grammar.from_string(WITH_FEATURES)).parse("these owl hunts").error)

# A slash category such as VP/NP is a VP that lacks an NP. It hands the gap down to where "owls" belongs.
question = chartwood.Parser("agreement").parse("which owls does the keeper feed")
for tree in question:
    print(tree.format("text"))

# Meanings need NLTK: pip install nltk.
# Exercise: add 'every' to the first grammar, and then give it meanings like these.
parser = chartwood.Parser("meanings")
for tree in parser.parse("Olaf sees a pirate with a telescope"):
    print(tree.features["SEM"])
