"""Learning latent grammars by split, merge and smooth (Petrov, Barrett, Thibaux and Klein 2006)."""
