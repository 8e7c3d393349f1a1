"""Grammar files: one reader and one writer for each format. docs/formats.md describes them."""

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
    "chartwood",
)
