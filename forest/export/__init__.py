"""Trees and forests in other notations, and as pictures."""
