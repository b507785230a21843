"""Makes a new worksheet's rows from the fault trees and the catalogue."""

from collections import ChainMap
from collections.abc import Collection, Iterator

from participants.models import Action, User
from planning.mechanisms.catalogue import catalogue
from planning.mechanisms.models import Row, Worksheet
from planning.mechanisms.nameplate import ruled_out
from planning.mechanisms.occurrence import select
from planning.mechanisms.parts import Part
from planning.mechanisms.trees import fault_trees, paths
from reports.selection import Selection


def start(worksheet: Worksheet, actor: User, sources: Collection[str]) -> list[Row]:
    """Save a new worksheet with its first rows, and return the rows.

    A row for equipment that none of the units has is marked as left out. The user can bring it back.
    """
    worksheet.save_as(actor, [(worksheet, {})], Action.CREATED)
    selection = select(actor, worksheet)
    # Include units by their past service too, because a condition may match only an earlier installation.
    served = selection.stretches().values("unit")
    everywhere = Selection(actor, selection.scope).positions()
    lacking = ruled_out(selection, everywhere.filter(unit__in=served) | selection.positions())
    candidates = [candidate for name, rows in SOURCES.items() if name in sources for candidate in rows()]
    candidates.sort(key=lambda candidate: Part.values.index(candidate[0].part))
    for number, (row, needs) in enumerate(candidates, start=1):
        row.worksheet = worksheet
        row.number = number
        row.left_out = needs in lacking
        row.started = row.snapshot()
    return Row.objects.bulk_create(row for row, _ in candidates)


def _from_trees() -> Iterator[tuple[Row, str]]:
    """Yield a row for each root cause, with the equipment that it needs."""
    for tree in fault_trees()["trees"]:
        for path in paths(tree):
            top, mode, *causes = (event["event"] for event in path)
            nearest = ChainMap(*reversed(path))
            row = Row(
                source=f"KTH {tree['section']}",
                part=tree["part"],
                function=nearest["function"],
                mode=mode,
                cause=", from ".join([*causes[:1], *map(_in_a_sentence, causes[1:])]),
                effect=nearest.get("effect", top),
                detected_by=nearest.get("detection", ""),
                action=nearest.get("action", ""),
                locations=nearest["form2"],
            )
            yield row, nearest.get("needs", "")


def _from_catalogue() -> Iterator[tuple[Row, str]]:
    preventions = catalogue().preventions
    for mechanism in catalogue().rows:
        row = Row(
            source=mechanism.source,
            part=mechanism.part,
            function=mechanism.function,
            mode=f"{mechanism.location}: {_in_a_sentence(mechanism.mechanism)}",
            cause=f"{mechanism.influence} ({mechanism.code})",
            effect=mechanism.effect,
            detected_by="; ".join(test for test in mechanism.tests if test not in preventions),
            action="; ".join(test for test in mechanism.tests if test in preventions),
            locations=mechanism.form2,
        )
        yield row, mechanism.needs


def _in_a_sentence(label: str) -> str:
    return " ".join(word if word[1:].isupper() else word.lower() for word in label.split())


SOURCES = {"trees": _from_trees, "catalogue": _from_catalogue}
