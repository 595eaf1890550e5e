"""A chart as a PNG image, drawn without pyplot's current figure or a screen."""

import io
import textwrap
import warnings
from typing import TYPE_CHECKING

from validation.reporting.contents import Chart
from validation.reporting.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# From seaborn's colour-blind palette, so that every figure gives a colour the same meaning.
PROJECTED = "#de8f05"
SIMULATED = "#0173b2"
NEUTRAL = "#555555"
GAIN, LOSS = "#029e73", "#d55e00"

_DOTS_PER_INCH = 130
_TITLE_LETTERS_PER_INCH = 10


def short(name: str, most: int = 32) -> str:
    """A user's name, cut to fit beside an axis. The end is kept, since that often differs."""
    name = " ".join(printable(name).split())
    return name if len(name) <= most else f"{name[: most - 9]}…{name[-8:]}"


def png(chart: Chart) -> bytes:
    import matplotlib
    import seaborn
    from cycler import cycler
    from matplotlib.figure import Figure

    style = {
        **seaborn.axes_style("whitegrid", {"grid.color": ".9"}),
        **seaborn.plotting_context("notebook", font_scale=0.85),
        "axes.prop_cycle": cycler(color=seaborn.color_palette("colorblind")),
        "axes.formatter.useoffset": False,
        "text.parse_math": False,
        "text.usetex": False,
    }
    image = io.BytesIO()
    with matplotlib.rc_context(style), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the tables spell it.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=chart.size, layout="constrained")
        chart.draw(figure)
        title = textwrap.fill(printable(chart.title), int(chart.size[0] * _TITLE_LETTERS_PER_INCH))
        figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
        _spell_out_powers(figure)
        figure.savefig(image, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return image.getvalue()


def _spell_out_powers(figure: "Figure") -> None:
    """Logarithmic axes label their ticks in math text, which is off."""
    from matplotlib.ticker import LogFormatter, LogFormatterMathtext

    def plain(value: float, _: object) -> str:
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:g}"

    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(plain)
            if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
                axis.set_minor_formatter(LogFormatter())
