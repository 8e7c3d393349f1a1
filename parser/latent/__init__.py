"""The latent engine: coarse-to-fine parsing that ends in an ordinary forest."""
