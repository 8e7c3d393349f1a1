"""Lab: inside-outside EM. Unambiguous sentences teach a grammar how to read an ambiguous one."""

import chartwood

grammar = chartwood.Grammar.from_string("""
S -> NP VP [1.0]
VP -> V NP [0.5] | VP PP [0.5]
NP -> 'owls' [0.3] | 'mice' [0.3] | 'barns' [0.3] | NP PP [0.1]
PP -> 'in' NP [1.0]
V -> 'hunt' [1.0]
""")
ambiguous = "owls hunt mice in barns"
# Brackets in a sentence mark a phrase, which no constituent may cross.
corpus = [ambiguous, "owls in barns hunt mice", "mice in barns hunt owls", "owls hunt (mice in barns)"]

# One E step by hand. Exercise: work these out from the two trees' probabilities.
for rule, count in chartwood.Parser(grammar).parse(ambiguous).expected_counts().items():
    print(f"{count:.3f}  {rule}")


def report(log_likelihood: float) -> None:
    print(f"log likelihood {log_likelihood:.4f}")


learnt = chartwood.reestimate(grammar, corpus, iterations=10, on_round=report)

for name, each in (("before", grammar), ("after", learnt)):
    share = chartwood.Parser(each).parse(ambiguous).attachments()["in@mice"]
    print(f'{name}: "in barns" goes with "mice" {share:.0%}')
