"""Other programs' grammar files that are no combination of a `Notation`'s parts. They are read, not written.

recognition.py tells which one a file is. Each of the other modules reads one, and says what it looks like.
"""
