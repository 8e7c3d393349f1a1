"""Training a neural scorer, and fitting it to a latent grammar."""
