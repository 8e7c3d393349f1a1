"""What is computed from a filled chart: sums, posteriors, rule counts and narrower charts."""
