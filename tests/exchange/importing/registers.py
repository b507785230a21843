"""Small registers, and the installations that they leave."""

from exchange.models import Import
from participants.models import User
from population.dossier import open_dossiers
from population.models import Installation, Unit
from population.writing import save
from tests.support import CASES, command, load, unit

HEADER = "station,user_id,manufacturer,serial,in_service"


def table(*rows, more=""):
    return "\n".join([HEADER + more, *rows, ""])


def register(date, *rows, flags=(), more=""):
    return " ".join(load("population", "North", table(*rows, more=more), "--complete", date, *flags))


def stays():
    """Each installation as a line. A question mark follows an assumed date."""

    def shown(date, assumed):
        return f"{date or ''}{'?' if assumed else ''}"

    return sorted(
        f"{stay.unit.serial} {stay.station} {stay.user_id} "
        f"{shown(stay.in_service, stay.in_service_assumed)}..{shown(stay.removed, stay.removed_assumed)}"
        for stay in Installation.objects.live().filter(unit__utility__name="North")
    )


def undo():
    command("imports", "undo", Import.objects.filter(stage="loaded").first().uid)


def type_in(serial, **values):
    [dossier] = open_dossiers([unit(serial).pk])
    for name, value in values.items():
        dossier.put(dossier.unit if name in Unit.layout else dossier.installations[-1], {name: value})
    save(User.operator(), [dossier])


def succession(year, *flags):
    return load("population", "North", (CASES / "succession" / f"register-{year}.csv").read_text(), *flags)


RIGHT = [
    "0069A Fir T6 1995-01-01..",
    "100 Elm T1 1980-01-01..2020-04-01",
    "101 Elm T2 1981-01-01..2022-01-01?",
    "200 Oak T3 1990-01-01..",
    "201 Ash T4 1991-01-01..2021-07-01",
    "201 Yew T5 2021-07-01..",
    "900 Elm T1 2020-04-01..",
]
