"""The kinds of record that a unit has.

An app declares its kinds in a module `record_types.py`, as a list `RECORD_TYPES`. That one declaration gives a kind
its pages, import, export, API and its place on the unit's timeline. History and backup need no declaration.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any
from uuid import UUID

from django.apps import apps
from django.utils.module_loading import module_has_submodule
from django.utils.text import capfirst
from django_tables2 import Table

from participants.models import User
from population.filters import filters_for
from population.models import Unit
from population.placement import Placement, installation_on_date
from population.tables import table_for
from records.filters import RecordFilter
from records.items import Item
from records.storage import Edit

if TYPE_CHECKING:
    from population.dossier import Dossier


@dataclass(frozen=True)
class RecordType:
    """One kind of record. Only `model` is needed: it is a `UnitRecord` with a `date_item`.

    For a model `Inspection`, the list is at `/inspections/`, the API at `/api/v1/inspections/`, and the commands are
    `load inspections` and `export inspections`. The routes are named `inspections`, `inspection_new`,
    `inspection_edit`, `inspection_withdraw` and `inspection_restore`.
    """

    model: Any
    # The heading of its list. The default is the model's plural name.
    title: str = ""
    # One sentence on what a row of its file is.
    about: str = ""

    # The word in its URLs, and in `load` and `export`. The default of each is the model's name with an "s".
    path: str = ""
    file_name: str = ""
    # Its name on the page that uploads a file. The default is `title`.
    file_title: str = ""

    # Pages. The default table and filters are made from the model's items.
    table: type[Table] | None = None
    filters: type[RecordFilter] | None = None
    # None where the kind has no list page of its own.
    list_template: str | None = "population/record_list.html"
    # A record's line on the unit's timeline. Another template extends this one.
    entry_template: str = "population/entries/record.html"
    # A milestone always shows there. A long run of other records is folded.
    is_milestone: bool = False
    # The timeline shows only the latest so many. Set this only for a kind whose records have another page.
    max_on_timeline: int | None = None
    in_data_menu: bool = True
    # The views that add and edit one. The defaults are `RecordCreateView` and `RecordUpdateView`.
    create_view: Any = None
    update_view: Any = None
    # The last part of the URL that adds one, after `/units/<id>/`.
    create_path: str = ""

    # Columns of an export that say where the unit was, and how to find that installation for each record.
    place_columns: Sequence[str] = ("user_id",)
    placement: Placement = installation_on_date

    # Bodies that the API's documentation shows: one that adds a record, and one that changes it.
    api_examples: tuple[Mapping[str, Any], Mapping[str, Any]] = field(default_factory=lambda: ({}, {}))

    # Keeps a stored summary of each unit's records up to date. Every save calls it once, whichever kinds it edits, with
    # its dossiers, edits, source and batch. When the ledger is rebuilt, the edits are None.
    summarise: Callable[[Sequence["Dossier"], Sequence[Edit] | None, str, UUID | None], None] | None = None
    # Given some units in service and today's date, names the state of each that a record of this kind keeps out. A name
    # is text, or an object whose `str` is the name. The unit's panels find it as `unit.kept_out_by`.
    states_today: Callable[[Sequence[Unit], date], Mapping[int, object]] | None = None

    def __post_init__(self) -> None:
        if not self.model.date_item:
            raise TypeError(f"{self.model.__name__} needs a date_item, by which a file's rows find their records.")
        for name, default in (
            ("title", capfirst(str(self.model._meta.verbose_name_plural))),
            ("path", self.list_route),
            ("file_name", self.list_route),
        ):
            object.__setattr__(self, name, getattr(self, name) or default)

    @property
    def name(self) -> str:
        """The start of its routes' names."""
        return self.model._meta.model_name

    @property
    def list_route(self) -> str:
        return f"{self.name}s"

    @property
    def noun(self) -> str:
        return str(self.model._meta.verbose_name)

    @property
    def create_title(self) -> str:
        return f"Record {'an' if self.noun[0] in 'aeiou' else 'a'} {self.noun}"

    @property
    def listed_items(self) -> list[Item]:
        """The items that the default list may show, sort and search: those that all of its readers may see."""
        return [item for item in self.model.layout if not (item.private and self.is_shared)]

    @cached_property
    def table_class(self) -> type[Table]:
        return self.table or table_for(self.model, self.listed_items)

    @cached_property
    def filter_class(self) -> type[RecordFilter]:
        return self.filters or filters_for(self.model, self.listed_items)

    @property
    def is_shared(self) -> bool:
        """Whether manufacturers see it. They do only if the model's queryset is a `SharedRecordQuerySet`."""
        return bool(self.model.objects.all().maker_path)

    def is_seen_by(self, user: User) -> bool:
        return self.is_shared or not user.at_maker


@cache
def record_types() -> list[RecordType]:
    """Every declared kind, the lowest layer's first. They are read on first use, so that commands start quickly."""
    return declared("record_types", "RECORD_TYPES")


def declared(module_name: str, list_name: str) -> list[Any]:
    """Join the lists of this name from each app's module of this name, the lowest layer's first."""
    declarations: list[Any] = []
    for app in reversed(list(apps.get_app_configs())):
        if module_has_submodule(app.module, module_name):
            module = import_module(f"{app.name}.{module_name}")
            declarations += getattr(module, list_name, [])
    return declarations
