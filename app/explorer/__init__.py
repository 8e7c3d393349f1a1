"""The explorer page. `views.py` gathers its data, and `page.py` joins that with the other files here."""
