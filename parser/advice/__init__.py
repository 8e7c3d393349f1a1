"""Help for a grammar's author: which rules a sentence uses, and which new rule would give it a parse."""
