"""Effects with their shares and intervals, on Matplotlib's axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from equidag._base.optional import require
from equidag._base.report import MOST_ROWS, percent

_COLOUR, _GREY, _BAND = "#1f5fa8", "#8a8a8a", "#fdf2dc"
_LONGEST_LABEL = 48


class PlottedEffect(NamedTuple):
    label: str
    effect: float
    interval: tuple[float, float]
    share: float


def plot_effects(
    rows: Sequence[PlottedEffect],
    axis_label: str,
    overall: tuple[str, float, float] | None,
    axes: Any,
) -> Any:
    """A line for each row; past `MOST_ROWS`, one curve of the cumulative share.

    `overall` is the name and the ends of the interval over all rows.
    """
    few = len(rows) <= MOST_ROWS
    if axes is None:
        pyplot = require("matplotlib.pyplot", "equidag[plot]")
        height = 1.5 + 0.34 * len(rows) if few else 4
        axes = pyplot.subplots(figsize=(7, height), layout="constrained")[1]
    axes.axvline(0, color=_GREY, linewidth=0.8, linestyle=":", zorder=0)
    (_draw_rows if few else _draw_curve)(rows, axes)
    if overall:
        _draw_overall(*overall, axes)
    axes.set_xlabel(axis_label, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _draw_overall(name: str, low: float, high: float, axes: Any) -> None:
    """A band behind the rows, with its figures above it. An infinite end runs to the edge."""
    axes.update_datalim([(end, 0) for end in (low, high) if math.isfinite(end)], updatey=False)
    axes.autoscale_view(scaley=False)
    left, right = axes.get_xlim()
    band = axes.axvspan(max(low, left), min(high, right), color=_BAND, linewidth=0, zorder=-1)
    axes.set_xlim(left, right)
    axes.legend(
        [band],
        [f"{name}: {low:.3g} to {high:.3g}"],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        borderaxespad=0,
        frameon=False,
    )


def _draw_rows(rows: Sequence[PlottedEffect], axes: Any) -> None:
    """Each effect as a dot on its interval, its label on the left and its share on the right."""
    labels, effects, intervals, shares = zip(*rows, strict=True)
    places = range(len(rows))
    axes.hlines(places, *zip(*intervals, strict=True), color=_COLOUR, linewidth=1.4)
    areas = [10 + 110 * share / max(shares) for share in shares]
    axes.scatter(effects, places, areas, _COLOUR, edgecolors="white", linewidths=0.6, zorder=3)
    # Labels are users' names, in which Matplotlib would take dollar signs for mathematics.
    axes.set_yticks(places, list(map(_shortened, labels)), parse_math=False)
    # The limits are reversed, so that the first row is on top.
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.margins(x=0.06)
    beside = axes.secondary_yaxis("right")
    beside.set_yticks(places, list(map(percent, shares)))
    for side, heading, edge in ((axes, "adjusted for", 0), (beside, "DAGs", 1)):
        side.tick_params(axis="y", length=0, pad=6)
        side.spines[["left", "right"]].set_visible(False)
        axes.annotate(
            heading,
            (edge, 1),
            (6 if edge else -6, 2),
            xycoords="axes fraction",
            textcoords="offset points",
            horizontalalignment="left" if edge else "right",
            fontweight="bold",
        )


def _draw_curve(rows: Sequence[PlottedEffect], axes: Any) -> None:
    """The share of the DAGs with at most each effect, as steps in a band of the intervals."""
    _, effects, intervals, shares = zip(*rows, strict=True)
    heights = [0, *accumulate(shares)]
    lows, highs = zip(*intervals, intervals[-1], strict=True)
    axes.fill_betweenx(heights, lows, highs, step="post", color=_COLOUR, alpha=0.2, linewidth=0)
    axes.step([effects[0], *effects], heights, where="post", color=_COLOUR)
    axes.set_ylim(0, 1.02)
    axes.yaxis.set_major_formatter("{x:.0%}")
    axes.set_ylabel("DAGs with at most this effect")


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 4]}...{label[-1]}"
