"""Feature grammars: NLTK's .fcfg notation and meaning. docs/features.md describes them."""
