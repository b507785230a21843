"""A utility's own columns as dimensions, named `own:Heading`."""

import hashlib
from dataclasses import dataclass
from typing import Any

from django.db.models import Case, TextField, Value, When
from django.db.models.functions import NullIf
from django.db.models.lookups import In

from failures.models import Failure
from participants.models import User
from population.models import Unit
from population.own_columns import Column, columns_of
from reports.dimensions.base import Dimension
from reports.selection import Selection


@dataclass(frozen=True)
class OwnOfUnit(Dimension):
    """Groups by an own column, without regard to case. A group has its commonest spelling."""

    column: Column

    @property
    def alias(self) -> str:
        # A heading may hold any character, so it stays out of the SQL.
        return f"by_own_{hashlib.sha256(self.heading.encode()).hexdigest()[:16]}"

    def key(self, selection: Selection) -> Any:
        text = self.column.text(ledger_path(self.column))
        mixed = (each for each in self.column.wordings(selection.user).values() if len(each) > 1)
        respelt = (When(In(text, rarer), Value(usual)) for usual, *rarer in mixed)
        return Case(*respelt, default=NullIf(text, Value("")), output_field=TextField())


class OwnOfFailure(OwnOfUnit):
    splits_service = False


def ledger_path(column: Column) -> str:
    return "failure" if column.model is Failure else "unit"


def report_columns(user: User) -> list[Column]:
    """The own columns that this user's reports can be grouped and filtered by."""
    return columns_of(user, Unit, Failure)


def own_dimension(column: Column) -> Dimension:
    return (OwnOfFailure if column.model is Failure else OwnOfUnit)(column.name, column.heading, column)
