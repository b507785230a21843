"""Who sees which rows. Every list, count, report and page starts from `visible_to`."""

from typing import TYPE_CHECKING, ClassVar, Self, TypeVar

from django.db import models

if TYPE_CHECKING:
    from participants.models import User

Row = TypeVar("Row", bound=models.Model)


class VisibleQuerySet(models.QuerySet[Row]):
    """Rows that belong to one utility. A subclass says how to reach the utility and, if makers see them, the maker."""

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
        return models.Q()


def if_shared(user: "User", column: str, utility_path: str) -> models.F | models.Case:
    """A private text column as this user may see it: blank to a maker unless its owner shares.

    Search, sort, filter and group by this expression, never by the column itself.
    """
    if not user.at_maker:
        return models.F(column)
    shared = models.When(**{f"{utility_path}__shares_details": True}, then=models.F(column))
    return models.Case(shared, default=models.Value(""), output_field=models.TextField())
