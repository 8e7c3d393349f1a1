"""Which daughter heads a phrase, and so which word goes with which."""
