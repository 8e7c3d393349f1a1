"""Text as people type it: cut into sentences, and into tokens as a grammar wants them."""
