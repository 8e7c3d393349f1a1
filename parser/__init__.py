"""From a grammar and a sentence to a packed forest: the agenda engine and the compiled engine."""
