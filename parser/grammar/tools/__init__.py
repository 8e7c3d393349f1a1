"""What can be computed from a grammar alone: checks, normal forms and sentences."""
