"""Making a grammar from rules that a program gives, and adding rules to one or removing them."""
