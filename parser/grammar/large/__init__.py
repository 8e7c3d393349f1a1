"""Large grammars: their rules are held as arrays, and kept in a cache between runs."""
