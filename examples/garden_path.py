"""Lab: surprisal. Where does a garden path hurt, and what takes the pain away?"""

import chartwood

parser = chartwood.Parser("garden")
for middle in ("raced", "ridden", "that was raced"):
    found = parser.surprisal(f"the horse {middle} past the barn fell")
    print(" ".join(f"{word}:{bits:.1f}" for word, bits in zip(found.tokens, found.surprisal, strict=True)))

# "fell" is a surprise because after "barn" the grammar expects the sentence to end.
# Exercise: change one weight, so that it does not.
for word, probability in parser.next_words("the horse raced past the barn", 3):
    print(f"{word or '(end)':8}{probability:.3f}")
