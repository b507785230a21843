"""A utility's own columns: which there are, who sees them, and their text in SQL."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.apps import apps
from django.db.models import F, Func, QuerySet, TextField, Value
from django.db.models.functions import Coalesce

from participants.models import User
from population.models import OwnColumn, Unit
from records.extras import OWN
from records.storage import Edit


class _Key(Func):
    """One key of a JSON object. Django's own lookup takes the key `2019` for an index, and fails on quotes."""

    output_field = TextField()
    template = "(%(expressions)s)"
    arg_joiner = " ->> "

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        template = "(SELECT value FROM json_each(%(expressions)s)"
        return self.as_sql(compiler, connection, template=template, arg_joiner=") WHERE key = ")


def own_text(heading: str, path: str = "") -> Coalesce:
    """An expression for an own column of the record at `path`, or "". Take the heading from `headings`."""
    return Coalesce(_Key(F(f"{path}__own" if path else "own"), Value(heading)), Value(""), output_field=TextField())


def headings(user: User, model: Any, utility: int | None = None) -> list[str]:
    """The own columns of this model that the user may see, oldest first. A manufacturer sees none."""
    if user.at_maker:
        return []
    columns = OwnColumn.objects.visible_to(user).filter(record_type=model._meta.label_lower)
    if utility:
        columns = columns.filter(utility=utility)
    return list(dict.fromkeys(columns.order_by("pk").values_list("heading", flat=True)))


def texts_in(records: QuerySet, heading: str) -> QuerySet:
    """The different texts that these records have in one own column, in order."""
    texts = records.annotate(text=own_text(heading)).exclude(text="")
    return texts.order_by("text").values_list("text", flat=True).distinct()


def respell_headings(edits: Iterable[Edit]) -> None:
    """Spell each heading as the utility first did, so that `REGION` and `Region` are one column."""
    spellings: dict[tuple[int, str], dict[str, str]] = {}
    for edit in edits:
        record: Any = edit.record
        if record.own:
            key = (edit.utility_id, record._meta.label_lower)
            if key not in spellings:
                stored = OwnColumn.objects.filter(utility=key[0], record_type=key[1])
                spellings[key] = {each.heading.casefold(): each.heading for each in stored}
            known = spellings[key]
            record.own = {known.setdefault(heading.casefold(), heading): text for heading, text in record.own.items()}


def list_headings(edits: Sequence[Edit]) -> None:
    """Bring the list of headings up to date, after these edits have been stored."""
    used: dict[tuple[int, str, str], None] = {}
    emptied = set()
    for edit in edits:
        record: Any = edit.record
        for heading in record.own:
            used[edit.utility_id, record._meta.label_lower, heading] = None
        if any(name.startswith(OWN) and name.removeprefix(OWN) not in record.own for name in edit.before):
            emptied.add(edit.utility_id)
    columns = [OwnColumn(utility_id=utility, record_type=label, heading=heading) for utility, label, heading in used]
    OwnColumn.objects.bulk_create(columns, ignore_conflicts=True)
    for utility in emptied:
        drop_unused_headings(utility)


def drop_unused_headings(utility: int) -> None:
    for column in OwnColumn.objects.filter(utility=utility):
        model = apps.get_model(column.record_type)
        records = model._base_manager.filter(**{"utility" if model is Unit else "unit__utility": utility})
        if not records.alias(text=own_text(column.heading)).exclude(text="").exists():
            column.delete()
