"""The one door to matplotlib, which is optional and slow to import."""

from importlib.util import find_spec
from pathlib import PurePath
from typing import Any

from ocsp.formats.destination import replacing
from ocsp.formats.source import Path
from ocsp.model.errors import InputError

ADVICE = 'drawing needs matplotlib: install ocsp with its extra, as ".[plot]"'
_FORMATS = ("png", "svg", "pdf")


def picture_format(path: Path) -> str:
    """The format to draw `path` in. Call it before long work, to fail early."""
    _require_matplotlib()
    suffix = PurePath(path).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise InputError(f"{path}: the name of a picture must end in .{', .'.join(_FORMATS)}")
    return suffix


def new_figure(width: float, height: float) -> Any:
    """Without pyplot, which keeps figures in global state."""
    _require_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Any, path: Path) -> None:
    format = picture_format(path)
    with replacing(path) as stream:
        figure.savefig(stream, format=format, dpi=110)


def has_matplotlib() -> bool:
    return find_spec("matplotlib") is not None


def _require_matplotlib() -> None:
    if not has_matplotlib():
        raise InputError(ADVICE)
