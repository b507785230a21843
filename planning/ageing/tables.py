"""The list of units that have something on record about their ageing."""

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django_tables2 import A

from participants.models import User
from planning.ageing.models import Factor, Series, Term
from population.models import Unit
from population.tables import UnitTable
from records.tables import CodeColumn, NumberColumn

INPUTS = {"series_count": Series, "factor_count": Factor, "term_count": Term}


def studied_units(user: User) -> QuerySet[Unit]:
    units, some = Unit.objects.for_list(user).filter(withdrawn=False), Q()
    for name, model in INPUTS.items():
        records = model.objects.visible_to(user).filter(withdrawn=False).order_by().values("unit")
        count = records.filter(unit=OuterRef("pk")).annotate(count=Count("pk")).values("count")
        units, some = units.annotate(**{name: Subquery(count)}), some | Q(pk__in=records)
    return units.filter(some)


class StudiedTable(UnitTable):
    serial = CodeColumn("Serial", order_by="serial_key", linkify=("ageing", [A("uid")]), empty_values=())
    h_kv = mva = state = None  # type: ignore[assignment]
    series_count = NumberColumn("Hot-spot series")
    factor_count = NumberColumn("Stresses and remedies")
    term_count = NumberColumn("Lifetime terms")

    class Meta:
        sequence = ("serial", "...")
