"""Add the demo's spares groups and their spares. Some units are left out, so that the page has groups to suggest."""

from participants.models import Action, Role, User
from planning.spares.fleet import members
from planning.spares.models import Group, Ltc
from planning.spares.store import Store
from population.dossier import Dossier
from population.models import Unit
from population.writing import save

TIE = {"evaluation_months": 4, "rebuild_months": 18, "transport_months": 2, "service_level": 90}
MIDDLE = {"h_kv": "138", "x_kv": "34.5", "mva_over": 28, "mva_up_to": 56}
# Each group, with the spares that it has in stock.
GROUPS = [
    ({"name": "115/13.8 kV substation", "h_kv": "115", "x_kv": "13.8", "mva_up_to": 50, "growth": 1.1}, 2),
    ({"name": "138/34.5 kV with LTC", **MIDDLE, "ltc": Ltc.WITH}, 3),
    ({"name": "138/34.5 kV without LTC", **MIDDLE, "ltc": Ltc.WITHOUT}, 1),
    ({"name": "230/115 kV autotransformers", "h_kv": "230", "x_kv": "115", "on_order": 1, **TIE}, 2),
    ({"name": "345/138 kV autotransformers", "h_kv": "345", "x_kv": "138", **TIE}, 2),
]
COPIED = ("manufacturer", "type", "application", "h_kv", "x_kv", "y_kv", "phases", "mva", "ltc_type")


def add_spares_groups() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    utility = engineer.organisation
    assert utility is not None
    groups = [Group(utility=utility, **values) for values, _ in GROUPS]
    for group in groups:
        group.save_as(engineer, {}, Action.CREATED)
    stocks = Store(engineer, utility).stocks(groups)
    spares: list[Dossier] = []
    for group, (_, in_stock) in zip(groups, GROUPS, strict=True):
        units = Unit.objects.filter(pk__in=members(engineer, group), known_as="").exclude(ltc_type=None)
        largest = units.order_by("-top_mva", "pk")[0]
        design = {name: getattr(largest, name) for name in COPIED}
        for _ in range(in_stock - stocks[group.pk].in_stock):
            spares.append(Dossier.new(utility, design | {"serial": f"SPARE-{len(spares) + 1}", "spare": True}))
    save(engineer, spares)
