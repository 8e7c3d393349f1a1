"""What is computed from a filled chart: the best tree, sums, counts, posteriors and narrower charts."""
