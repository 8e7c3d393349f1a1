"""The compiled engine: the same deduction on arrays. layout.py explains them."""
