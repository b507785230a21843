"""Loads the fault trees of the KTH report. Every gate is an OR."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from planning.mechanisms.parts import Part, fixture, location_names

Event = dict[str, Any]


@cache
def fault_trees() -> dict[str, Any]:
    given = fixture("fault_trees")
    for tree in given["trees"]:
        codes = {code for path in paths(tree) for event in path for code in event.get("form2", ())}
        tree |= {"title": Part(tree["part"]).label, "form2_names": location_names(sorted(codes))}
    return given


def paths(event: Event) -> Iterator[list[Event]]:
    """Yield each path from this event down to a root cause. Skip branches that continue in another tree."""
    if "causes" in event:
        yield from ([event, *path] for cause in event["causes"] for path in paths(cause))
    elif "see" not in event:
        yield [event]
