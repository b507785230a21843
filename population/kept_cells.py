"""Cells that a load kept as text, as a page lists them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.text import Truncator

from participants.models import User
from population.models import Unit
from records.items import Item
from tabular.words import tidy


@dataclass(frozen=True)
class KeptCell:
    record: Any
    item: Item
    text: str
    # Whether it keeps its unit out of rates.
    decides: bool

    @property
    def unit_id(self) -> int:
        return self.record.pk if isinstance(self.record, Unit) else self.record.unit_id

    @property
    def short_text(self) -> str:
        return Truncator(self.text).chars(120)

    @property
    def wording(self) -> tuple[Any, ...]:
        """The same for all of a utility's cells that say the same of the same item, in any case."""
        return self.record.unit.utility_id, type(self.record), self.item.name, tidy(self.text).casefold()

    @property
    def where(self) -> str:
        return "Nameplate" if isinstance(self.record, Unit) else str(self.record).removeprefix("the ")

    @property
    def mend_url(self) -> str:
        page = reverse("mend_wording", args=[self.record.unit.uid])
        return f"{page}?record={self.record.uid}&item={self.item.name}"


def cells_of(records: Iterable[Any], user: User) -> list[KeptCell]:
    """The kept cells of those records that are not withdrawn, in the forms' order. A manufacturer sees none."""
    return [
        KeptCell(record, item, record.kept[item.name], item.name in record.kept_that_decides())
        for record in records
        if record.kept and not (user.at_maker or record.withdrawn or record.unit.withdrawn)
        for item in record.layout
        if item.name in record.kept
    ]
