"""Charts for the reports. They use shape, hatching and position, so that they can be read without colour."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from core.digits import level_text
from reports.result import Chart, Column, Plot, Table, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK = "#1c2733"
MUTED = "#55616e"
BLUE = "#1f5a8c"
PALE = "#a9c4dc"
SHADES = (
    ("#dce8f3", ""),
    (PALE, "///"),
    ("#5b8db8", ""),
    ("#123a5c", ""),
    ("#ffffff", "..."),
    (PALE, "xxx"),
    ("#ffffff", ""),
)
MAX_BARS = 20
# Enough for every failure location.
MAX_STACKS = 24
RATE_AXIS = "Forced outages per transformer-year (%)"

Values = Mapping[str, Any]


def rate_chart(table: Table, confidence: float, over_time: bool) -> Chart | None:
    rows = [row.values for row in table.rows]
    rated = [values for values in rows if values["rate"] is not None]
    if not rated:
        return None
    overall = table.total.values["rate"] if table.total else None
    limit = f"{level_text(confidence)} upper limit"
    description = f"Chart of the forced-outage rate and its {limit} for each row of the table below."
    plot = Plot(RATE_AXIS, ["rate"], ["upper_limit"])
    if over_time:
        return Chart(lambda axes: _columns(axes, rows, overall, limit), 3.6, description, plot)
    shown = [values for values in rows if values["rate"] is not None or values.get("withheld")]
    title = table.columns[0].heading
    if len(rated) > MAX_BARS:
        shown = sorted(rated, key=lambda values: (-values["failures"], -values["rate"]))[:MAX_BARS]
        shown.sort(key=lambda values: -values["rate"])
        title = f"{title}: the {MAX_BARS} of {len(rated):,} with most failures"
    return Chart(
        lambda axes: _bars(axes, shown, overall, limit, title),
        1.4 + 0.29 * len(shown),
        description,
        plot if len(rated) <= MAX_BARS else None,
    )


def expected_chart(table: Table) -> Chart | None:
    """Return a chart of each row's forced outages, beside the number in its `expected` column."""
    rows = [row.values for row in table.rows]
    if not any(values["expected"] for values in rows):
        return None

    def draw(axes: "Axes") -> None:
        expected = [math.nan if values["expected"] is None else values["expected"] for values in rows]
        axes.barh(range(len(rows)), [values["failures"] for values in rows], 0.6, color=PALE, label="Yours")
        axes.plot(
            expected, range(len(rows)), "D", color=INK, ms=5, clip_on=False, label="Expected at the industry rate"
        )
        _name_rows(axes, rows)
        _whole_numbers_across(axes)
        axes.set(xlim=(0, None), xlabel="Forced outages", ylabel=table.columns[0].heading)

    description = "Chart of your forced outages, beside those expected at the industry’s rates."
    return Chart(draw, 1.2 + 0.26 * len(rows), description, Plot("Forced outages", ["failures"], ["expected"]))


def stacked_chart(table: Table, parts: Sequence[Column], axis: str) -> Chart | None:
    rows = sorted((row.values for row in table.rows if row.values["failures"]), key=lambda values: -values["failures"])
    rows = rows[:MAX_STACKS]
    if not rows:
        return None

    return Chart(
        lambda axes: _stacks(axes, rows, parts, axis),
        1.4 + 0.27 * len(rows),
        "Chart of the counts in the table below, largest first.",
        Plot(axis, [column.key for column in parts], stacked=True) if len(table.rows) <= MAX_STACKS else None,
    )


def pareto_chart(table: Table, parts: Sequence[Column]) -> Chart | None:
    """Return a Pareto chart. The table must be sorted, and have a `cumulative_share` column."""
    rows = [row.values for row in table.rows[:MAX_STACKS]]

    def draw(axes: "Axes") -> None:
        _stacks(axes, rows, parts, "Form 2 reports")
        shares = axes.twiny()
        shares.plot(
            [values["cumulative_share"] * 100 for values in rows],
            range(len(rows)),
            "o-",
            color=INK,
            ms=3.5,
            lw=1,
            clip_on=False,
            label="Cumulative share",
        )
        shares.set(xlim=(0, 100), xlabel="Cumulative share (%)")
        shares.spines["top"].set_visible(True)

    return Chart(draw, 1.9 + 0.27 * len(rows), "Pareto chart of the table below.") if rows else None


def _stacks(axes: "Axes", rows: Sequence[Values], parts: Sequence[Column], axis: str) -> None:
    left = [0] * len(rows)
    for column, (colour, hatch) in zip(parts, SHADES, strict=False):
        counts = [values[column.key] for values in rows]
        axes.barh(range(len(rows)), counts, 0.68, left, color=colour, hatch=hatch, ec=INK, lw=0.5, label=column.heading)
        left = [before + count for before, count in zip(left, counts, strict=True)]
    _name_rows(axes, rows)
    axes.set_xlim(0, max(left) * 1.04)
    _whole_numbers_across(axes)
    axes.set_xlabel(axis)


def _whole_numbers_across(axes: "Axes") -> None:
    from matplotlib.ticker import MaxNLocator  # Matplotlib is slow to load.

    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _ceiling(rows: Sequence[Values]) -> float:
    """Return the axis maximum in percent.

    Ignore the huge limits of rows with little service, which flatten the rest.
    """
    typical = sorted(values["upper_limit"] for values in rows)[len(rows) // 2]
    kept = (values for values in rows if values["upper_limit"] <= 3 * typical or values["failures"] >= 3)
    return max(values["upper_limit"] for values in kept) * 108


def _bars(axes: "Axes", rows: Sequence[Values], overall: float | None, limit: str, title: str) -> None:
    places = [place for place, values in enumerate(rows) if values["rate"] is not None]
    top = _ceiling([rows[place] for place in places])
    rates = [min(rows[place]["rate"] * 100, top) for place in places]
    limits = [rows[place]["upper_limit"] * 100 for place in places]
    for place in sorted(set(range(len(rows))) - set(places)):
        axes.text(top / 60, place, "Withheld", va="center", color=MUTED, style="italic", backgroundcolor="white")
    axes.barh(places, rates, 0.6, color=BLUE, label="Rate")
    axes.hlines(places, rates, [min(upper, top) for upper in limits], color=INK, lw=0.9)
    axes.plot(limits, places, "|", color=INK, ms=9, mew=1.6, label=limit)
    if beyond := [place for place, upper in zip(places, limits, strict=True) if upper > top]:
        axes.plot([top] * len(beyond), beyond, ">", color=INK, ms=5, clip_on=False, label="Off the scale")
    if overall and overall * 100 < top:
        axes.axvline(overall * 100, color=INK, ls="--", lw=0.9, label="All")
    _name_rows(axes, rows)
    axes.set_xlim(0, top)
    axes.set_xlabel(RATE_AXIS)
    axes.set_title(title, loc="left", fontsize="medium", wrap=True)


def _columns(axes: "Axes", rows: Sequence[Values], overall: float | None, limit: str) -> None:
    places = [place for place, values in enumerate(rows) if values["rate"] is not None]
    top = _ceiling([rows[place] for place in places])
    rates = [min(rows[place]["rate"] * 100, top) for place in places]
    limits = [rows[place]["upper_limit"] * 100 for place in places]
    moving = [math.nan if values.get("moving_rate") is None else values["moving_rate"] * 100 for values in rows]
    smoothed = not all(map(math.isnan, moving))
    axes.bar(places, rates, 0.7, color=PALE if smoothed else BLUE, label="Rate")
    if smoothed:
        axes.plot(moving, "o-", color=BLUE, lw=2, ms=2.5, zorder=3, label="Five-year rate")
    axes.vlines(places, rates, [min(upper, top) for upper in limits], color=INK, lw=0.6)
    axes.plot(places, limits, "_", color=INK, ms=6, mew=1.4, label=limit)
    if beyond := [place for place, upper in zip(places, limits, strict=True) if upper > top]:
        axes.plot(beyond, [top] * len(beyond), "^", color=INK, ms=4, clip_on=False, label="Off the scale")
    if overall and overall * 100 < top:
        axes.axhline(overall * 100, color=INK, ls="--", lw=0.9, label="All")
    if withheld := [place for place, values in enumerate(rows) if values.get("withheld")]:
        axes.plot(withheld, [top / 30] * len(withheld), "x", color=INK, ms=5, label="Withheld")
    labels = [values["group"] for values in rows]
    room = axes.figure.bbox.width / axes.figure.dpi * 9 / (max(map(len, labels)) + 2)
    step = next((step for step in (1, 2, 5, 10, 20, 50) if len(rows) / step <= room), 200)
    named = [place for place, label in enumerate(labels) if (int(label) if label.isdigit() else place) % step == 0]
    axes.set_xticks(named, [labels[place] for place in named])
    axes.set(xlim=(-0.7, len(rows) - 0.3), ylim=(0, top), ylabel=RATE_AXIS)
    axes.grid(axis="y")


def _name_rows(axes: "Axes", rows: Sequence[Values]) -> None:
    width = int(axes.figure.bbox.width / axes.figure.dpi * 5)
    labels = [
        values["group"] if len(values["group"]) <= width else values["group"][: width - 1] + "…" for values in rows
    ]
    axes.set_yticks(range(len(rows)), list(map(printable, labels)))
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
