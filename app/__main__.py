"""Lets `python -m chartwood` do what the `chartwood` command does."""

from chartwood.cli.main import main

if __name__ == "__main__":
    main()
