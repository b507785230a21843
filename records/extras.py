"""The text that a record holds beside its items: cells that could not be read, and a utility's own columns.

Both are private to the utility, even where it shares details. Wherever values go by name (in `Dossier.put`, the history
and a file's headings) they are called `kept:<item>` and `own:<Heading>`. An empty text removes one.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.db import models

from records.exceptions import Problem
from records.items import Item, Layout
from records.models import Record
from records.value_types import Conventions, Text
from tabular.errors import CellError
from tabular.words import tidy

KEPT = "kept:"
OWN = "own:"
MAX_HEADING_LENGTH = 120
MAX_OWN_TEXT_LENGTH = 2000
# More than a spreadsheet's cell can hold.
MAX_KEPT_TEXT_LENGTH = 40_000
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def is_extra(name: str) -> bool:
    return name.startswith((KEPT, OWN))


def named_extras(kept: Mapping[str, str], own: Mapping[str, str]) -> dict[str, str]:
    return {KEPT + name: text for name, text in kept.items()} | {OWN + name: text for name, text in own.items()}


def read_snapshot_values(layout: Layout, written: Mapping[str, str]) -> dict[str, Any]:
    """Values for `Dossier.put`, from the text that a full snapshot or the history holds."""
    return dict(written) | layout.read({name: text for name, text in written.items() if not is_extra(name)})


class RecordWithExtras(Record):
    """A record that can hold kept text and own columns. Set them with `assign`, as you set items."""

    # The text of each cell that could not be read, by item. Such an item is empty.
    kept = models.JSONField(default=dict, blank=True)
    # The utility's own columns, by heading.
    own = models.JSONField(default=dict, blank=True)
    # Their text in lower case, for the search box.
    own_words = models.TextField(blank=True, default="")

    class Meta:
        abstract = True

    @classmethod
    def can_keep(cls, name: str) -> bool:
        """Whether this item may be left empty with its text kept. A required one may if its column allows NULL."""
        nullable = (field.name for field in cls._meta.concrete_fields if field.null)
        return name in cls.layout and (not cls.layout[name].required or name in nullable)

    def kept_that_decides(self) -> list[str]:
        """The items with kept text whose value could change the unit's service or failures (counting rule 15)."""
        return []

    def written_or_kept(self, name: str) -> tuple[Any, str]:
        """An item's value and its kept text. Two records say the same of an item only if both agree."""
        return getattr(self, name), self.kept.get(name, "")

    def extras(self) -> dict[str, str]:
        """The kept text and own columns, under their prefixed names."""
        return named_extras(self.kept, self.own)

    @property
    def own_in_order(self) -> list[tuple[str, str]]:
        """The own columns by heading. The two databases keep their keys in different orders."""
        return sorted(self.own.items(), key=lambda pair: pair[0].casefold())

    def full_snapshot(self) -> dict[str, str]:
        return self.snapshot() | self.extras() if self.kept or self.own else self.snapshot()

    @classmethod
    def differences(cls, texts: Mapping[str, tuple[str, str]]) -> list[tuple[str, str, str]]:
        extras = [(cls.label_of(name), *pair) for name, pair in texts.items() if is_extra(name)]
        return [*super().differences(texts), *extras]

    @classmethod
    def label_of(cls, name: str) -> str:
        """What a page calls an item, its kept text or an own column."""
        if name.startswith(OWN):
            return name.removeprefix(OWN)
        item = cls.layout.items.get(name.removeprefix(KEPT))
        if item is None:
            return name
        if name.startswith(KEPT):
            return f"{item.title}: kept text"
        return item.title

    def assign(self, values: Mapping[str, Any]) -> None:
        """Set items, kept text and own columns. An item that has a value has no kept text."""
        items = self.layout.items
        if values.keys() <= items.keys():
            super().assign(values)
        else:
            super().assign({name: value for name, value in values.items() if not is_extra(name)})
            self._assign_extras({name: text or "" for name, text in values.items() if is_extra(name)})
        if self.kept:
            self.kept = {
                name: text
                for name, text in self.kept.items()
                if text and items[name].value_type.is_empty(getattr(self, name))
            }

    def _assign_extras(self, texts: Mapping[str, str]) -> None:
        kept = dict(self.kept)
        own = dict(self.own)
        spellings = {heading.casefold(): heading for heading in own}
        for name, text in texts.items():
            if name.startswith(KEPT):
                kept[name.removeprefix(KEPT)] = UNSTORABLE.sub("\N{REPLACEMENT CHARACTER}", text.strip())
            else:
                heading = tidy(name.removeprefix(OWN))
                own[spellings.setdefault(heading.casefold(), heading)] = tidy(text)
        self.kept = kept
        self.own = {heading: text for heading, text in own.items() if text}
        self.own_words = " ".join(sorted(self.own.values())).casefold()

    def is_required(self, item: Item) -> bool:
        return item.required and not (item.name in self.kept and self.can_keep(item.name))

    def errors(self, today: date) -> Iterator[Problem]:
        yield from super().errors(today)
        for name, text in self.kept.items():
            if len(text) > MAX_KEPT_TEXT_LENGTH:
                yield Problem(self, name, f"This is too long to keep: it has {len(text):,} characters.")
        for heading, text in self.own.items():
            if message := heading_problem(heading) or own_text_problem(text):
                yield Problem(self, OWN + heading, message)


def heading_problem(heading: str) -> str | None:
    if not heading or len(heading) > MAX_HEADING_LENGTH or UNSTORABLE.search(heading):
        return f"An own column needs a heading of 1 to {MAX_HEADING_LENGTH} ordinary characters."
    return None


def own_text_problem(text: str) -> str | None:
    if len(text) > MAX_OWN_TEXT_LENGTH:
        return f"Shorten this to {MAX_OWN_TEXT_LENGTH:,} characters; it has {len(text):,}."
    return "This holds a character that cannot be stored. Type it again." if UNSTORABLE.search(text) else None


class OwnText(Text):
    """The text of an own column. It is taken as it stands: `NA` may be a region."""

    def read(self, text: str, conventions: Conventions) -> str:
        if problem := own_text_problem(tidy(text)):
            raise CellError(problem)
        return tidy(text)


def own_item(heading: str) -> Item:
    """An own column as an item, for a form."""
    return Item(OWN + heading, "", heading, OwnText())
