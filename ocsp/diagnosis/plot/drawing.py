"""A drawing of a system, with suspects shaded by their probability of being faulty."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ocsp.diagnosis.diagnoser import Diagnoser
from ocsp.diagnosis.model.answers import Report, percent
from ocsp.diagnosis.model.arguments import require_instance, require_path
from ocsp.diagnosis.plot.layout import Layout, neighbourhood
from ocsp.figures import new_figure, picture_format, save_figure
from ocsp.formats.source import Path
from ocsp.model.errors import InputError

_MOST_COMPONENTS = 36
_COLUMN, _ROW = 1.9, 0.85  # inches


def plot(diagnoser: Diagnoser, report: Report, path: Path) -> None:
    """Write a .png, .svg or .pdf file. A large system is cut down to its suspects' surroundings.

    Args:
        diagnoser: Its system is drawn, with the readings of its latest observation on the wires.
        report: Its suspects are shaded.
        path: The file to write, whose suffix chooses the format.

    Raises:
        InputError: If the suffix is another, the file cannot be written, the report is about
            another system, or the extra "plot" is not installed.
    """
    require_instance("the diagnoser", diagnoser, Diagnoser)
    require_instance("the report", report, Report)
    picture_format(require_path(path))
    system, suspects = diagnoser.system, report.suspects
    if strangers := suspects.keys() - system.components.keys():
        raise InputError(f"the report is about another system: this has no {min(strangers)}")
    shown = neighbourhood(system, list(suspects), _MOST_COMPONENTS)
    layout = Layout(system, shown)
    readings = (diagnoser.observations or [{}])[-1]
    columns, rows = layout.extent
    figure = new_figure(max(6.5, columns * _COLUMN + 0.6), rows * _ROW + 1.3)
    axes = figure.add_subplot()
    axes.set_axis_off()
    axes.set(xlim=(-0.3, columns - 0.7), ylim=(-rows / 2, rows / 2))
    _draw_wires(axes, layout, readings)
    shading = _draw_components(axes, layout, suspects)
    bar = figure.colorbar(shading, ax=axes, location="bottom", fraction=0.12 / rows, aspect=40)
    bar.set_label(f"probability of a fault, over {report.normalised_over}", fontsize=8)
    bar.ax.tick_params(labelsize=8)
    part = (
        f": {len(shown)} of {len(system.components)} components"
        if len(shown) < len(system.components)
        else ""
    )
    axes.set_title(system.name + part, parse_math=False)
    save_figure(figure, path)


def _draw_wires(axes: Any, layout: Layout, readings: Mapping[str, object]) -> None:
    ease = (1 - np.cos(np.linspace(0, np.pi, 20))) / 2
    for points in layout.wires:
        for (x0, y0), (x1, y1) in pairwise(points):
            xs = [x0, *np.linspace(x0 + 0.45 * (x1 - x0), x0 + 0.72 * (x1 - x0), 20), x1]
            axes.plot(xs, [y0, *(y0 + (y1 - y0) * ease), y1], color="0.55", linewidth=1, zorder=1)
    for signal, (x, y), at_end in layout.captions:
        seen = signal in readings
        axes.text(
            x,
            y,
            f"{signal} = {readings[signal]}" if seen else signal,
            ha="center" if at_end else "left",
            va="center" if at_end else "bottom",
            fontsize=9 if at_end else 8,
            color="#0b5394" if seen else "0.3",
            fontweight="bold" if seen else "normal",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 2} if at_end else None,
            parse_math=False,
        )


def _draw_components(axes: Any, layout: Layout, suspects: Mapping[str, float]) -> Any:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    shading = ScalarMappable(Normalize(0, 1), "OrRd")
    for component, (x, y) in layout.components:
        chance = suspects.get(component.name)
        face = "white" if chance is None else shading.get_cmap()(0.1 + 0.9 * chance)
        axes.text(
            x,
            y,
            f"{component.name}\n{component.type.name}"
            + ("" if chance is None else f"  {percent(chance)}"),
            ha="center",
            va="center",
            fontsize=9,
            color="white" if (chance or 0) > 0.55 else "black",
            bbox={"boxstyle": "round,pad=0.55", "facecolor": face, "edgecolor": "0.2"},
            parse_math=False,
            zorder=3,
        )
    return shading
