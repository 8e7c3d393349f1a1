"""Lab: why not my tree? Write a grammar, find why the intended trees lose, mend it, and measure the gain."""

import chartwood

# 1. Write a grammar. The weights are a first guess.
COMMON = """
S -> NP VP [1.0]
PP -> P NP [1.0]
Det -> 'the' [0.5] | 'a' [0.5]
N -> 'cook' [0.25] | 'ship' [0.25] | 'bowl' [0.25] | 'soup' [0.25]
V -> 'made' [0.5] | 'ate' [0.5]
P -> 'of' [0.5] | 'on' [0.5]
"""
FIRST_GUESS = """
VP -> V NP [0.5] | VP PP [0.5]
NP -> Det N [0.4] | N [0.3] | NP PP [0.3]
"""
before = chartwood.Parser(chartwood.Grammar.from_string(COMMON + FIRST_GUESS))

# 2. Ask about the trees that you intend. One loses to another tree, and one needs a rule that is missing.
INTENDED = [
    "(S (NP (Det the) (N cook)) (VP (V ate) (NP (NP (Det a) (N bowl)) (PP (P of) (NP (N soup))))))",
    "(S (NP (Det the) (N cook)) (VP (V ate)))",
]
for tree in INTENDED:
    print(before.assess(tree), end="\n\n")

# 3. Mend it. The first report says that NP -> NP PP must outweigh VP -> VP PP. The second asks for VP -> V.
MENDED = """
VP -> V NP [0.7] | V [0.2] | VP PP [0.1]
NP -> Det N [0.55] | N [0.25] | NP PP [0.2]
"""
after = chartwood.Parser(chartwood.Grammar.from_string(COMMON + MENDED))
print("ranks before:", [before.assess(tree).rank for tree in INTENDED])
print("ranks after:", [after.assess(tree).rank for tree in INTENDED])

# 4. Measure. Cross-entropy can be compared only on sentences that both grammars parse.
CORPUS = ["the cook ate a bowl of soup", "the cook made the soup", "the cook of the ship made soup"]


def cross_entropy(parser: chartwood.Parser) -> float:
    """Return the bits a word, as `chartwood surprisal --summary` does. Each sentence's end counts as one."""
    bits = 0.0
    words = 0
    for sentence in CORPUS:
        found = parser.surprisal(sentence)
        bits += sum(found.surprisal) + found.end
        words += len(found.tokens) + 1
    return bits / words


print(f"cross-entropy: {cross_entropy(before):.4f} bits a word before, {cross_entropy(after):.4f} after")

# Exercise: in "the cook made soup on the ship", the PP belongs to the verb. Write that tree and assess it.
# Why can no weights make both it and the first tree win? Mend that with a category for each kind of PP.
