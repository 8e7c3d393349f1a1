"""The agenda engine: the textbook's chart parser. loop.py is the algorithm; agenda_engine.py the way in."""
