"""A record as a page shows it to one user."""

from dataclasses import dataclass
from typing import Any

from records.items import Group, Item
from records.models import Record

NOT_SHARED = "Not shared"


@dataclass(frozen=True)
class DisplayValue:
    item: Item
    text: str


def visible_snapshot(record: Record, details: bool) -> dict[str, str]:
    """A record's items, without the private ones unless this user may see details."""
    layout = record.layout
    return {name: text for name, text in record.snapshot().items() if details or not layout[name].private}


def shown_groups(record: Record, details: bool) -> list[tuple[Group, list[Any]]]:
    """Each group with its items or, for a grid, with each row that has a value."""
    written = visible_snapshot(record, details)

    def shown(item: Item) -> DisplayValue:
        if item.private and not details:
            return DisplayValue(item, NOT_SHARED)
        text = item.value_type.show_rounded(written.get(item.name, ""))
        if item.box and item.box.name in written:
            text += f": {written[item.box.name]}"
        return DisplayValue(item, text)

    groups: list[tuple[Group, list[Any]]] = []
    for group in record.layout.groups:
        if group.rows:
            rows = [(row, list(map(shown, items))) for row, items in group.grid]
            groups.append((group, [(row, cells) for row, cells in rows if any(cell.text for cell in cells)]))
        else:
            groups.append((group, list(map(shown, group.items))))
    return groups
