"""A drawing of a system, with suspects shaded by their probability of being faulty."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np

from ocsp.diagnosis.diagnoser import Diagnoser
from ocsp.diagnosis.model.answers import Probe, Report
from ocsp.diagnosis.model.arguments import require_instance, require_path
from ocsp.diagnosis.plot.layout import Layout, boxes, neighbourhood
from ocsp.figures import new_figure, picture_format, save_figure
from ocsp.formats.source import Path
from ocsp.model.errors import InputError, LimitReached, shown
from ocsp.model.printing import printable

_MOST_COMPONENTS = 36
_COLUMN, _ROW = 1.9, 0.85  # inches


class _Style(NamedTuple):
    """Each kind of signal differs in more than its colour."""

    colour: str
    width: float = 1
    line: Any = "solid"
    meaning: str = ""


_PLAIN = _Style("0.55")
_MISFIT = _Style("#b0179b", 2.4, meaning="reading that disagrees with a healthy system")
_PROBE = _Style("#0a7d3b", 2.4, "dashed", "measure next")


def plot(diagnoser: Diagnoser, report: Report, path: Path, *, probe: Probe | bool = True) -> None:
    """Write a .png, .svg or .pdf file. A large system is cut down to its suspects' surroundings.

    Args:
        diagnoser: Its system is drawn, with the readings of one observation on the wires: the
            latest that health does not explain, or else the latest. Those that disagree with
            health are marked.
        report: Its suspects are shaded. If it is rolled up, each of its units is drawn as one.
        path: The file to write, whose suffix chooses the format.
        probe: The measurement to mark. By default it is `next_probe(report)`; False marks none.

    Raises:
        InputError: If the suffix is another, the file cannot be written, the report is about
            another system, or the extra "plot" is not installed.
    """
    require_instance("the diagnoser", diagnoser, Diagnoser)
    require_instance("the report", report, Report)
    picture_format(require_path(path))
    system, suspects = diagnoser.system, report.suspects
    units, owners = system._hierarchy.kinds.keys(), report._owners
    if strangers := {*suspects, *owners.values()} - system.components.keys() - units:
        raise InputError(f"the report is about another system: this has no {min(strangers)}")
    index, captions, styles = _marks(diagnoser, report, probe)
    parts = boxes(system, owners, captions)
    drawn = neighbourhood(parts, list(suspects), list(styles), _MOST_COMPONENTS)
    layout = Layout(drawn)
    columns, rows = layout.extent
    figure = new_figure(max(6.5, columns * _COLUMN + 0.6), rows * _ROW + 1.6)
    axes = figure.add_subplot()
    axes.set_axis_off()
    axes.set(xlim=(-0.3, columns - 0.7), ylim=(-rows / 2, rows / 2))
    _draw_wires(axes, layout, captions, styles)
    _draw_legend(figure, set(styles.values()))
    shading = _draw_components(axes, layout, report)
    bar = figure.colorbar(shading, ax=axes, location="bottom", fraction=0.12 / rows, aspect=40)
    bar.set_label(fill(f"probability of a fault, over {report.normalised_over}", 95), fontsize=8)
    bar.ax.tick_params(labelsize=8)
    count, remarks = len(diagnoser.observations), []
    if len(drawn) < len(parts):
        remarks.append(f"{len(drawn)} of {len(parts)} components")
    if count > 1:
        remarks.append(f"observation {index + 1} of {count}")
    title = ": ".join(filter(None, [printable(system.name), ", ".join(remarks)]))
    axes.set_title(title, parse_math=False)
    save_figure(figure, path)


def _marks(
    diagnoser: Diagnoser, report: Report, probe: Probe | bool
) -> tuple[int, dict[str, str], dict[str, _Style]]:
    """Which observation is drawn, and the caption and style of the signals that stand out."""
    if not isinstance(probe, Probe | bool):
        raise InputError(f"probe must be a Probe, True or False, not {shown(probe)}")
    observations, chosen = diagnoser.observations or [{}], None
    index, misfits = len(observations) - 1, dict[str, list[Any]]()
    # A picture is worth having without these, as when the report is older than the last reading.
    with suppress(LimitReached):
        index, misfits = diagnoser._discrepancies()
    with suppress(LimitReached, InputError):
        chosen = diagnoser.next_probe(report) if probe is True else probe
    captions = {s: printable(f"{s} = {label}") for s, label in observations[index].items()}
    for signal, expected in misfits.items():
        captions[signal] += "".join(f"\nexpected {printable(label)}" for label in expected)
    styles = {chosen.signal: _PROBE} if chosen else {}
    for signal in styles:
        captions.setdefault(signal, printable(f"{signal} = ?"))
    return index, captions, styles | {s: _MISFIT for s in misfits if s not in styles}


def _draw_wires(
    axes: Any, layout: Layout, captions: Mapping[str, str], styles: Mapping[str, _Style]
) -> None:
    ease = (1 - np.cos(np.linspace(0, np.pi, 20))) / 2
    for signal, points in layout.wires:
        colour, width, line, _ = styles.get(signal, _PLAIN)
        for (x0, y0), (x1, y1) in pairwise(points):
            xs = [x0, *np.linspace(x0 + 0.45 * (x1 - x0), x0 + 0.72 * (x1 - x0), 20), x1]
            ys = [y0, *(y0 + (y1 - y0) * ease), y1]
            axes.plot(xs, ys, color=colour, linewidth=width, linestyle=line, zorder=width / 2)
    for signal, (x, y), at_end in layout.captions:
        colour = "#0b5394" if signal in captions else "0.3"
        axes.text(
            x,
            y,
            captions.get(signal, printable(signal)),
            ha="center" if at_end else "left",
            va="center" if at_end else "bottom",
            fontsize=9 if at_end else 8,
            color=styles[signal].colour if signal in styles else colour,
            fontweight="bold" if signal in captions else "normal",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 2 if at_end else 0},
            parse_math=False,
        )


def _draw_legend(figure: Any, styles: set[_Style]) -> None:
    from matplotlib.lines import Line2D

    lines = [
        Line2D([], [], color=colour, linewidth=width, linestyle=line, label=meaning)
        for colour, width, line, meaning in sorted(styles, reverse=True)
    ]
    if lines:
        figure.legend(handles=lines, loc="outside lower center", ncols=2, frameon=False, fontsize=8)


def _draw_components(axes: Any, layout: Layout, report: Report) -> Any:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    shading, suspects = ScalarMappable(Normalize(0, 1), "OrRd"), report.suspects
    for component, (x, y) in layout.components:
        chance = suspects.get(component.name)
        face = "white" if chance is None else shading.get_cmap()(0.1 + 0.9 * chance)
        axes.text(
            x,
            y,
            f"{printable(component.name)}\n{printable(component.kind)}"
            + ("" if chance is None else f"  {report._share(chance)}"),
            ha="center",
            va="center",
            fontsize=9,
            color="white" if (chance or 0) > 0.55 else "black",
            bbox={"boxstyle": "round,pad=0.55", "facecolor": face, "edgecolor": "0.2"},
            parse_math=False,
            zorder=3,
        )
    return shading
