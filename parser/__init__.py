"""From a grammar and a sentence to a packed forest, by the agenda, the compiled or the latent engine."""
