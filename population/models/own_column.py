from django.db import models

from participants.models import Organisation
from participants.visibility import VisibleQuerySet


class OwnColumn(models.Model):
    """A heading that some of a utility's records have as an own column. `population.own_columns` keeps the list."""

    utility = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    # The model whose records have it, such as `population.unit`.
    record_type = models.CharField(max_length=40)
    heading = models.TextField()

    objects = VisibleQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["utility", "record_type", "heading"], name="own_column_once")]
