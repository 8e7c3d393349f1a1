"""Judging a tree that the user already has. parser/assessor.py puts these parts together."""
