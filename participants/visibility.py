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


def if_shared(user: "User", column: str, utility_path: str) -> models.F | models.Case:
    """Return an expression for a private text column. It is blank for a manufacturer, unless the owner shares details.

    Search, sort, filter and group by this expression, never by the column itself.
    """
    if not user.at_maker:
        return models.F(column)
    shared = models.When(**{f"{utility_path}__shares_details": True}, then=models.F(column))
    return models.Case(shared, default=models.Value(""), output_field=models.TextField())
