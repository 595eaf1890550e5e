"""A chart as a PNG image, drawn without pyplot's current figure or a screen."""

import io
import textwrap
import warnings
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from validation.reporting.contents import Chart
from validation.reporting.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# From seaborn's colour-blind palette, so that every figure gives a colour the same meaning.
PROJECTED = "#de8f05"
SIMULATED = "#0173b2"
NEUTRAL = "#555555"
GAIN, LOSS = "#029e73", "#d55e00"

# Colour is never the only difference between two series: a print may be grey, and so may a colour
# to its reader. Neighbours differ in lightness too.
_COLOURS = (SIMULATED, PROJECTED, "#02694d", "#56b4e9", "#a84a00", "#cc78bc", NEUTRAL, "#ca9161")
_HATCHES = ("", "///", "...", "\\\\\\", "xxx", "|||", "---", "++")
_MARKERS = "osD^vPX*"

_PHONE_INCHES, _PHONE_AXIS_LETTERS, _PHONE_NAME_LETTERS = 4.2, 36, 22
_LINE_INCHES = 0.11
_DOTS_PER_INCH, _PHONE_DOTS_PER_INCH = 130, 180
_KEY_INCHES, _LETTER_INCHES = 0.6, 0.075  # of a legend's entry
_TITLE_LETTERS_PER_INCH = 10


def short(name: str, most: int = 32) -> str:
    """A user's name, cut to fit beside an axis. The end is kept, since that often differs."""
    name = " ".join(printable(name).split())
    return name if len(name) <= most else f"{name[: most - 9]}…{name[-8:]}"


def bar_style(series: int) -> dict[str, Any]:
    """For the bars of the series of that number."""
    at = series % len(_COLOURS)
    return {"color": _COLOURS[at], "hatch": _HATCHES[at], "edgecolor": "white", "linewidth": 0}


def line_style(series: int) -> dict[str, Any]:
    """For its line. The dashes are left free to say something else."""
    at = series % len(_COLOURS)
    return {"color": _COLOURS[at], "marker": _MARKERS[at]}


def legend_below(figure: "Figure") -> None:
    """One legend for all of the figure's axes, in as many columns as fit."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    widths = sorted((_KEY_INCHES + _LETTER_INCHES * len(label) for label in entries), reverse=True)
    fitting = sum(total <= figure.get_figwidth() for total in accumulate(widths))
    if entries:
        place: dict[str, Any] = {"loc": "outside lower center", "ncols": max(fitting, 1)}
        figure.legend(entries.values(), entries, **place, frameon=False, columnspacing=1.2)


def png(chart: Chart, for_phone: bool = False) -> bytes:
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
        width, height = (_PHONE_INCHES, chart.size[1]) if for_phone else chart.size
        figure = Figure(figsize=(width, height), layout="constrained")
        chart.draw(figure)
        if for_phone:
            _fit_to_phone(figure)
        title = textwrap.fill(printable(chart.title), int(width * _TITLE_LETTERS_PER_INCH))
        figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
        _spell_out_powers(figure)
        dots = _PHONE_DOTS_PER_INCH if for_phone else _DOTS_PER_INCH
        figure.savefig(image, format="png", dpi=dots, metadata={"Software": None})
    return image.getvalue()


def _fit_to_phone(figure: "Figure") -> None:
    """What no longer fits across goes on more lines, and the figure grows to make room."""
    from matplotlib.ticker import FixedLocator

    more_inches = 0.3
    for axes in figure.axes:
        axes.set_xlabel(textwrap.fill(axes.get_xlabel(), _PHONE_AXIS_LETTERS))
        if isinstance(axes.xaxis.get_major_locator(), FixedLocator):
            if (
                sum(len(each.get_text()) + 1 for each in axes.get_xticklabels())
                > _PHONE_AXIS_LETTERS
            ):
                axes.tick_params(axis="x", labelrotation=90)
        elif axes.get_xscale() == "linear":
            axes.locator_params(axis="x", nbins=4)
        if isinstance(axes.yaxis.get_major_locator(), FixedLocator):
            names = [each.get_text() for each in axes.get_yticklabels()]
            lines = [textwrap.wrap(name, _PHONE_NAME_LETTERS) or [""] for name in names]
            axes.set_yticks(axes.get_yticks(), list(map("\n".join, lines)))
            more_inches += _LINE_INCHES * len(names) * (max(map(len, lines), default=1) - 1)
    if legends := [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]:
        more_inches += _LINE_INCHES * len(legends[0].get_texts())
        for legend in legends:
            legend.remove()
        legend_below(figure)
    figure.set_figheight(figure.get_figheight() + more_inches)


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
