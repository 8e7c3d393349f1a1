"""The explorer page. `views.py` gathers its data, and `page.py` joins that with the markup and scripts."""
