"""Add the demo's spares groups. Some units are left out, so that the page has groups to suggest."""

from participants.models import Action, Role, User
from planning.spares.models import Group, Ltc

TIE = {"evaluation_months": 4, "rebuild_months": 18, "transport_months": 2, "service_level": 90}
MIDDLE = {"h_kv": "138", "x_kv": "34.5", "mva_over": 28, "mva_up_to": 56}
GROUPS = [
    {"name": "115/13.8 kV substation", "h_kv": "115", "x_kv": "13.8", "mva_up_to": 50, "on_hand": 2, "growth": 1.1},
    {"name": "138/34.5 kV with LTC", **MIDDLE, "ltc": Ltc.WITH, "on_hand": 3},
    {"name": "138/34.5 kV without LTC", **MIDDLE, "ltc": Ltc.WITHOUT, "on_hand": 1},
    {"name": "230/115 kV autotransformers", "h_kv": "230", "x_kv": "115", "on_hand": 3, **TIE},
    {"name": "345/138 kV autotransformers", "h_kv": "345", "x_kv": "138", "on_hand": 2, **TIE},
]


def add_spares_groups() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    for values in GROUPS:
        Group(utility=engineer.organisation, **values).save_as(engineer, {}, Action.CREATED)
