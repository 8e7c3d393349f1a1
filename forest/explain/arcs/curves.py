"""Curves that are made of cubic Bézier *pieces*, as Graphviz and SVG draw them."""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.forest.tree.canvas import Point

_ROUNDNESS = 0.55  # Control points this far towards a corner make a piece a quarter of an ellipse.
_STEPS = 12  # `points_along` cuts each piece into this many.


class Piece(NamedTuple):
    """A curve that leaves `start` towards one control point, and comes to `end` from the other."""

    start: Point
    start_control: Point
    end_control: Point
    end: Point

    def backwards(self) -> "Piece":
        return Piece(self.end, self.end_control, self.start_control, self.start)

    def at(self, t: float) -> Point:
        """Return a point of the curve: its start for t = 0, and its end for t = 1."""
        # It is a weighted mean of the four points. The weights are the terms of ((1 - t) + t) ** 3.
        weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]
        mean_x = sum(weight * x for weight, (x, _) in zip(weights, self, strict=True))
        mean_y = sum(weight * y for weight, (_, y) in zip(weights, self, strict=True))
        return mean_x, mean_y


def straight(start: Point, end: Point) -> Piece:
    """Return a straight line. That is a piece whose control points are its own ends."""
    return Piece(start, start, end, end)


def quarter_ellipse(foot: Point, crown: Point) -> Piece:
    """Return a piece that leaves `foot` upright, and reaches `crown` level."""
    foot_x, foot_y = foot
    crown_x, crown_y = crown
    foot_control = foot_x, foot_y + _ROUNDNESS * (crown_y - foot_y)
    crown_control = crown_x + _ROUNDNESS * (foot_x - crown_x), crown_y
    return Piece(foot, foot_control, crown_control, crown)


def joined(pieces: Sequence[Piece]) -> list[Point]:
    """List the points of pieces that follow on from each other. Only the first piece needs its start."""
    points = [pieces[0].start]
    for piece in pieces:
        points += [piece.start_control, piece.end_control, piece.end]
    return points


def points_along(pieces: Sequence[Piece]) -> list[Point]:
    return [piece.at(step / _STEPS) for piece in pieces for step in range(_STEPS + 1)]
