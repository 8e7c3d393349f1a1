"""The bundled grammars and head rules: data only."""
