"""Make the README's picture: python docs/make_picture.py [FILE]"""

import sys
from pathlib import Path

import chartwood

forest = chartwood.Parser(chartwood.Grammar.load()).parse("the viking killed the pirate with a sword")
forest.save(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("viking.svg"))
