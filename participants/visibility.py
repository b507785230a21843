"""Restrict which rows a user sees. Every list, count, report and page starts from `visible_to`."""

from typing import TYPE_CHECKING, ClassVar, Self, TypeVar

from django.db import models

if TYPE_CHECKING:
    from participants.models import User

Row = TypeVar("Row", bound=models.Model)


class VisibleQuerySet(models.QuerySet[Row]):
    """A queryset of rows that each belong to one utility.

    A subclass gives the lookup path to the utility and, if manufacturers may see the rows, to the manufacturer.
    """

    utility_path: ClassVar[str] = "utility"
    maker_path: ClassVar[str | None] = None
    # The path to a flag by which the owner shares the details of one row, if this kind of row has one.
    sharing_flag: ClassVar[str] = ""

    def visible_to(self, user: "User") -> Self:
        if user.sees_all:
            return self.all()
        if user.at_utility:
            return self.filter(**{self.utility_path: user.organisation_id})
        if user.at_maker and self.maker_path:
            return self.filter(self.shown_to_makers(), **{self.maker_path: user.organisation_id})
        return self.none()

    def shown_to_makers(self) -> models.Q:
        """A further condition that a row of its own units must meet for a manufacturer to see it."""
        return models.Q()

    def if_shared(self, user: "User", column: str) -> models.F | models.Case:
        """Return `if_shared` for a private column of these rows themselves."""
        return if_shared(user, column, self.utility_path, self.sharing_flag)


def details_shared(utility_path: str, flag: str = "") -> models.Q:
    """Match rows whose details their manufacturer sees: the owner shares all of its details, or this row's."""
    everything = models.Q(**{f"{utility_path}__shares_details": True})
    return everything | models.Q(**{flag: True}) if flag else everything


def if_shared(user: "User", column: str, utility_path: str, flag: str = "") -> models.F | models.Case:
    """Return an expression for a private text column. It is blank for a manufacturer, unless the owner shares details.

    Search, sort, filter and group by this expression, never by the column itself.
    """
    if not user.at_maker:
        return models.F(column)
    shared = models.When(details_shared(utility_path, flag), then=models.F(column))
    return models.Case(shared, default=models.Value(""), output_field=models.TextField())
