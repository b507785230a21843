"""A utility's own columns: which there are, who sees them, and their text in SQL."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db.models import Count, F, Func, Q, TextField, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import In

from participants.models import User
from population.expressions import NOT_STATED
from population.models import OwnColumn, Unit
from records.extras import OWN
from records.storage import Edit
from tabular.words import tidy


class _Key(Func):
    """One key of a JSON object. Django's own lookup takes the key `2019` for an index, and fails on quotes."""

    output_field = TextField()
    template = "(%(expressions)s)"
    arg_joiner = " ->> "

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        template = "(SELECT value FROM json_each(%(expressions)s)"
        return self.as_sql(compiler, connection, template=template, arg_joiner=") WHERE key = ")


@dataclass(frozen=True)
class Column:
    """One own column of one model. The pool's staff may meet its heading in several spellings, one for each utility."""

    model: Any
    spellings: tuple[str, ...]

    @property
    def heading(self) -> str:
        return self.spellings[0]

    @property
    def name(self) -> str:
        return OWN + self.heading

    def of(self, record: Any) -> str:
        return next((record.own[spelling] for spelling in self.spellings if spelling in record.own), "")

    def text(self, path: str = "") -> Coalesce:
        """An expression for its text on the record at `path`, or ""."""
        keys = (_Key(F(f"{path}__own" if path else "own"), Value(spelling)) for spelling in self.spellings)
        return Coalesce(*keys, Value(""), output_field=TextField())

    def wordings(self, user: User) -> dict[str, list[str]]:
        """The texts that this user sees in it, by their lower case. The commonest spelling of each comes first."""
        rows = self.model.objects.visible_to(user).exclude(own_words="").annotate(text=self.text())
        by_key = defaultdict(list)
        for text, _ in sorted(rows.values_list("text").annotate(Count("pk")), key=lambda row: (-row[1], row[0])):
            if text:
                by_key[text.casefold()].append(text)
        return dict(by_key)

    def is_one_of(self, texts: Iterable[str], user: User, path: str = "") -> Q:
        """Match any of these texts, in any case. "not stated" matches an empty cell too."""
        known = self.wordings(user)
        keys = [tidy(text).casefold() for text in texts]
        wanted = [spelling for key in keys for spelling in known.get(key, ())]
        return Q(In(self.text(path), [*wanted, ""] if NOT_STATED.casefold() in keys else wanted))


def columns_of(user: User, *models: Any, utility: int | None = None) -> list[Column]:
    """The own columns of these models that the user sees, oldest first. A manufacturer sees none.

    Where two of the models have the same heading, it is the first model's.
    """
    if user.at_maker:
        return []
    labels = [model._meta.label_lower for model in models]
    stored = OwnColumn.objects.visible_to(user).filter(record_type__in=labels).order_by("pk")
    rows = (stored.filter(utility=utility) if utility else stored).values_list("record_type", "heading")
    by_heading: dict[str, Column] = {}
    for label, heading in sorted(rows, key=lambda row: labels.index(row[0])):
        model = models[labels.index(label)]
        column = by_heading.setdefault(heading.casefold(), Column(model, (heading,)))
        if column.model is model and heading not in column.spellings:
            by_heading[heading.casefold()] = Column(model, (*column.spellings, heading))
    return list(by_heading.values())


def column_named(name: str, columns: Iterable[Column]) -> Column | None:
    """The column that `own:Heading` means, in any case."""
    wanted = tidy(name[len(OWN) :]).casefold() if name.lower().startswith(OWN) else None
    return next((column for column in columns if column.heading.casefold() == wanted), None)


def respell_headings(edits: Iterable[Edit]) -> None:
    """Spell each heading as the utility first did, so that `REGION` and `Region` are one column."""
    spellings: dict[tuple[int, str], dict[str, str]] = {}
    for edit in edits:
        record: Any = edit.record
        if record.own:
            key = (edit.utility_id, record._meta.label_lower)
            if key not in spellings:
                stored = OwnColumn.objects.filter(utility=key[0], record_type=key[1])
                spellings[key] = {column.heading.casefold(): column.heading for column in stored}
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
        if not records.alias(text=Column(model, (column.heading,)).text()).exclude(text="").exists():
            column.delete()
