"""Figures in the house style, made without pyplot or rcParams, and saved as files or bytes."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from pylopdf_fonts_zh_cn import sans_path

from rig.errors import InputError

Translate = Callable[[str], str]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, RED, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
COLOURS = (BLUE, RED, GREEN, ORANGE, "#cc79a7", "#56b4e9")
INK, GREY = "#222222", "#8a8a8a"

_FORMATS = ("png", "svg", "pdf")
_DPI = 150


class _HouseFigure(Figure):
    """Sets all its text, whoever added it, in one font that has Chinese, and never as mathtext."""

    def draw(self, renderer: RendererBase) -> None:
        for text in self.findobj(Text):
            text.set_parse_math(False)
            text.get_fontproperties().set_file(sans_path())
        super().draw(renderer)


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    size_in: tuple[float, float] = (7, 4.4),
    share_x: bool = False,
) -> tuple[Figure, list[Axes]]:
    """Return a figure and its axes, row by row. The default size fills the width of an A4 page."""
    figure = _HouseFigure(figsize=size_in, dpi=_DPI, layout="constrained")
    panels = list(figure.subplots(rows, columns, sharex=share_x, squeeze=False).flat)
    for axes in panels:
        axes.set_prop_cycle(color=COLOURS)
        axes.grid(color="#e4e4e4", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
    return figure, panels


def label_log_axis(axis: Axis) -> None:
    """Number a logarithmic axis in plain text, as matplotlib's own labels are mathtext.

    Call it once the data is drawn.
    """
    low, high = sorted(axis.get_view_interval())
    if high / low < 1000:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high / low > 5 else MaxNLocator(5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def time_label(unit: str | None, _: Translate) -> str:
    return _("Time ({unit})").format(unit=unit) if unit else _("Time")


def png_bytes(figure: Figure) -> bytes:
    return _render(figure, "png")


def save_figure(figure: Figure, path: Path) -> None:
    """Write a figure as PNG, SVG or PDF, by the file's ending."""
    ending = path.suffix.lower().removeprefix(".")
    if ending not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    content = _render(figure, ending)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot write the plot: {error.strerror}") from None


def _render(figure: Figure, ending: str) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # A user's emoji is drawn as a box, which is all that the warning would say.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(buffer, format=ending, dpi=_DPI)
    return buffer.getvalue()
