"""From the doubts in a forest to questions: kinds.py says what a doubt is, and asking.py is the way in."""
