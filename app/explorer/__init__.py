"""The explorer page: page.py gathers the data, and the other files are the page itself."""
