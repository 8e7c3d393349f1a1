"""Where the readings of a sentence differ, and how to say that in words."""
