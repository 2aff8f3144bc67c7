"""A picture of a front: a staircase for two criteria, and otherwise parallel axes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocsp.figures import new_figure, save_figure
from ocsp.formats.source import Path
from ocsp.model.errors import InputError
from ocsp.model.numbers import as_float
from ocsp.model.printing import printable
from ocsp.preferences.fronts.comparing import Criterion, Front

_COLOUR = "tab:blue"


def draw(front: Front, path: Path) -> None:
    vectors = dict.fromkeys(tuple(map(as_float, costs)) for costs, _ in front.points)
    points = np.array(list(vectors), dtype=float).reshape(len(vectors), len(front.criteria))
    if not np.isfinite(points).all():
        raise InputError("the costs are too large to draw")
    figure = new_figure(max(6.5, 1.3 * len(front.criteria)), 4.5)
    axes = figure.subplots()
    state = "complete" if front.complete else f"incomplete: stopped by {front.stopped}"
    axes.set_title(f"Pareto front of {len(points)} point{'s' * (len(points) != 1)} ({state})")
    (_staircase if len(front.criteria) == 2 else _parallel)(axes, points, front.criteria)
    save_figure(figure, path)


def _staircase(axes: Any, points: NDArray[Any], criteria: list[Criterion]) -> None:
    """The line is the edge of what the points beat."""
    axes.step(*points.T, where="post", color=_COLOUR, linewidth=0.8, alpha=0.6)
    axes.plot(*points.T, "o", color=_COLOUR, markersize=5 if len(points) < 100 else 2.5)
    axes.set_xlabel(_label(criteria[0], " "), parse_math=False)
    axes.set_ylabel(_label(criteria[1], " "), parse_math=False)
    axes.grid(alpha=0.25)


def _parallel(axes: Any, points: NDArray[Any], criteria: list[Criterion]) -> None:
    """Each point is a line. Every axis runs from its worst value up to its best."""
    from matplotlib import colormaps

    axes.set_xticks(range(len(criteria)), [_label(c, "\n") for c in criteria], parse_math=False)
    axes.set(yticks=[0, 1], yticklabels=["worst", "best"], ylim=(-0.1, 1.1))
    axes.set_xlim(-0.3, len(criteria) - 0.7 if criteria else 1)
    if not len(points):
        return
    signs = np.array([1 if each.is_maximized else -1 for each in criteria])
    worst, best = (points * signs).min(axis=0) * signs, (points * signs).max(axis=0) * signs
    heights = 1 - (best - points) / np.where(best == worst, 1, best - worst)
    alpha = max(0.25, min(1, 15 / len(points)))
    for line in heights:
        axes.plot(line, marker=".", linewidth=1, color=colormaps["viridis"](line[0]), alpha=alpha)
    for place, (low, high) in enumerate(zip(worst, best)):
        axes.plot([place] * 2, [0, 1], color="black", linewidth=0.8)
        axes.text(place, -0.03, f"{low:.7g}", ha="center", va="top")
        axes.text(place, 1.02, f"{high:.7g}", ha="center", va="bottom")


def _label(criterion: Criterion, gap: str) -> str:
    better = "more" if criterion.is_maximized else "less"
    return f"{printable(criterion.name)}{gap}({better} is better)"
