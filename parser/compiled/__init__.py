"""The compiled engine: the same deduction on arrays. layout.py explains them; engine.py is the way in."""
