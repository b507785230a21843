"""Examples 1 and 3 with pandas and DuckDB, as a capable user would write them. They find no totals and no omissions."""

from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd
from django.db import connection
from django.utils import timezone

from population.counting import clock
from population.counting.voltage import ansi_bands
from population.scope import records_windows

# Units, service years and forced outages for each group.
Figures = dict[str, tuple[int, float, int]]


class Frames(NamedTuple):
    """The ledger's stretches and forced outages that have no exclusion."""

    service: pd.DataFrame
    events: pd.DataFrame


def read_frames(*, with_kv: bool) -> Frames:
    def read(table: str, columns: str, more: str = "") -> pd.DataFrame:
        kv, join = (", u.h_kv", "JOIN population_unit u ON u.id = t.unit_id") if with_kv else ("", "")
        with connection.cursor() as cursor:
            cursor.execute(
                f"SELECT t.transformer, t.utility_id, {columns}{kv} FROM {table} t {join} WHERE t.exclusions = 0 {more}"
            )
            return pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])

    return Frames(read("population_stretch", 't.start, t."end"'), read("failures_event", "t.at", "AND t.reason = 1"))


def _counted(frames: Frames) -> Frames:
    service, events = frames
    opens = {utility: window[0] for utility, window in records_windows().items()}
    service["low"] = np.maximum(service["start"], service["utility_id"].map(opens))
    service["high"] = np.minimum(service["end"], clock.tick(timezone.localdate()))
    return Frames(service[service["low"] < service["high"]], events[events["at"] >= events["utility_id"].map(opens)])


def pandas_example1(frames: Frames) -> Figures:
    service, events = _counted(frames)
    label = {
        kv: next(band.label for band in ansi_bands() if band.low <= kv < band.high) for kv in service["h_kv"].unique()
    }
    rows = pd.concat(
        [service.assign(ticks=service["high"] - service["low"], failed=0), events.assign(ticks=0, failed=1)]
    )
    sums = rows.groupby(rows["h_kv"].map(label)).agg({"transformer": "nunique", "ticks": "sum", "failed": "sum"})
    return {group: (units, clock.years(ticks), failed) for group, units, ticks, failed in sums.itertuples()}


def pandas_example3(frames: Frames) -> Figures:
    service, events = _counted(frames)
    low, high, unit = (service[name].to_numpy() for name in ("low", "high", "transformer"))
    failed = events.groupby(events["at"] // clock.YEAR)["transformer"].agg(list)
    results = {}
    for year in range(low.min() // clock.YEAR, (high.max() - 1) // clock.YEAR + 1):
        ticks = (np.minimum(high, (year + 1) * clock.YEAR) - np.maximum(low, year * clock.YEAR)).clip(0)
        those = np.array(failed.get(year, []), dtype=unit.dtype)
        results[str(year)] = (
            len(pd.unique(np.concatenate([unit[ticks > 0], those]))),
            clock.years(ticks.sum()),
            len(those),
        )
    return results


COUNTED = """
    WITH counted AS (
        SELECT transformer, h_kv, greatest(start, opens) AS low, least("end", $today) AS high, 0 AS failed
        FROM service JOIN windows USING (utility_id) WHERE greatest(start, opens) < least("end", $today)
        UNION ALL
        SELECT transformer, h_kv, "at", "at", 1 FROM events JOIN windows USING (utility_id) WHERE "at" >= opens
    )
"""
QUERIES = {
    "example1": """
        SELECT label, count(DISTINCT transformer), sum(high - low), sum(failed)
        FROM counted JOIN bands ON h_kv >= bands.least AND h_kv < bands.most GROUP BY label
    """,
    "example3": f"""
        SELECT year, count(DISTINCT transformer),
            sum(least(high, (year + 1) * {clock.YEAR}) - greatest(low, year * {clock.YEAR})), sum(failed)
        FROM (SELECT *, unnest(range(low // {clock.YEAR}, greatest(low, high - 1) // {clock.YEAR} + 1)) AS year
              FROM counted)
        GROUP BY year
    """,
}


class Duck:
    """The same rows in DuckDB's own tables, in memory."""

    def __init__(self, frames: Frames) -> None:
        self.database = duckdb.connect()
        windows = [(utility, window[0]) for utility, window in records_windows().items()]
        bands = [(band.label, band.low, band.high) for band in ansi_bands()]
        tables = {
            **frames._asdict(),
            "windows": pd.DataFrame(windows, columns=["utility_id", "opens"]),
            "bands": pd.DataFrame(bands, columns=["label", "least", "most"]),
        }
        for name, frame in tables.items():
            self.database.from_df(frame).create(name)

    def example(self, name: str) -> Figures:
        rows = self.database.execute(COUNTED + QUERIES[name], {"today": clock.tick(timezone.localdate())}).fetchall()
        return {str(group): (units, clock.years(ticks), failed) for group, units, ticks, failed in rows}
