"""Feature structures: their notation, their unification, and their values in a finished tree."""
