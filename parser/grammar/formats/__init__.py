"""Grammar files: one reader, whose settings are a notation, and the writers. See docs/formats.md."""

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
