"""The course of a curved LIF edge."""

from collections.abc import Sequence

import numpy as np

from app.documents.units import Floats

# Chords this short fall below a quarter circle's length by less than 0.003%.
_CHORDS_A_SPAN = 64


def trace(degree: int, knots: Sequence[float], controls: Sequence[tuple[float, float, float]]) -> Floats:
    """Points along a NURBS curve, by de Boor's algorithm. A control point is x, y and weight."""
    knot, weighted = np.array(knots), np.array([(x * w, y * w, w) for x, y, w in controls])
    spans = np.array([k for k in range(degree, len(controls)) if knots[k] < knots[k + 1]])
    shares = np.linspace(0, 1, 2 if degree == 1 else _CHORDS_A_SPAN + 1)
    span = np.repeat(spans, len(shares))[:, None]
    at = knot[span] + np.tile(shares, len(spans))[:, None] * (knot[span + 1] - knot[span])
    points = weighted[span + np.arange(-degree, 1)]
    for left in range(degree, 0, -1):
        first = span + np.arange(1 - left, 1)
        share = ((at - knot[first]) / (knot[first + left] - knot[first])).clip(0, 1)[..., None]
        points = (1 - share) * points[:, :-1] + share * points[:, 1:]
    course: Floats = points[:, 0, :2] / points[:, 0, 2:]
    return course


def length_and_middle(course: Floats) -> tuple[float, tuple[float, float]]:
    driven = np.concatenate([[0], np.hypot(*np.diff(course, axis=0).T).cumsum()])
    x, y = (float(np.interp(driven[-1] / 2, driven, axis)) for axis in course.T)
    return float(driven[-1]), (x, y)
