"""Reading and writing grammar files. docs/formats.md describes the formats.

Most formats share one reader, whose settings are a `Notation`. reading.py leads a file through it:

1. detection/ works out the notation from what the file's lines look like.
2. statements.py cuts the lines into rules, each with a left side and the text of a right side.
3. rule_reader.py and sides/ read that text as symbols, operators and weights.

plain_nltk.py is a short cut for the commonest files. foreign/ has readers for the files of a few other
programs, and writing.py is the way back.
"""

FORMATS = (
    "nltk",
    "textbook",
    "columns",
    "jhu",
    "columbia",
    "collins",
    "bitpar",
    "johnson",
    "trailing",
    "features",
    "chartwood",
)
WITH_COUNTS = ("collins", "bitpar")  # the formats whose weights are always counts
