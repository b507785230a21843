"""The main menu. Each entry knows the first part of its pages' paths, and its page of the manual."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from participants.models import Role, User
from population.registry import record_types

# The page of the manual for the sections whose entry has a different one.
OWN_MANUAL = {"mend": "mending", "edits": "mending"}


@dataclass(frozen=True)
class MenuItem:
    label: str
    route: str = ""
    sections: Sequence[str] = ()
    manual: str = ""
    shown: bool = True
    entries: Sequence["MenuItem"] = ()
    current: bool = False


@dataclass(frozen=True)
class Menu:
    entries: list[MenuItem]
    # The page of the manual for where the user is.
    manual: str


def menu(user: User, section: str, pool: bool) -> Menu:
    here = []

    def placed(entries: Sequence[MenuItem]) -> list[MenuItem]:
        shown_entries = []
        for entry in (item for item in entries if item.shown):
            within = placed(entry.entries)
            if section in entry.sections:
                here.append(entry)
            current = section in entry.sections or any(item.current for item in within)
            if len(within) == 1:
                shown_entries.append(replace(within[0], label=entry.label))
            else:
                shown_entries.append(replace(entry, entries=within, current=current))
        return shown_entries

    entries = placed(_entries(user, pool))
    manual = next((item.manual for item in here if item.manual), guide_for(user))
    return Menu(entries, OWN_MANUAL.get(section, manual))


def guide_for(user: User) -> str:
    if user.at_utility:
        return "managers" if user.role == Role.MANAGER else "engineers"
    if user.at_maker:
        return "manufacturers"
    return "admins" if user.is_admin else "analysts"


def _entries(user: User, pool: bool) -> list[MenuItem]:
    maker = user.at_maker
    lists = [
        MenuItem("Transformers", "units", ["units", "installations", "stations"]),
        MenuItem("Failures", "failures", ["failures", "attachments", "concurrences"]),
    ]
    fleet = [
        *lists,
        MenuItem("Outage log", "loggedoutages", ["log"], "outage-log"),
        MenuItem("Earlier units", "earlier_units", ["earlier"], "earlier-units"),
        MenuItem("Oil watch list", "oil_watch", ["oil", "oil-samples"], "oil"),
        MenuItem("Actions", "actions", ["actions"], "actions"),
    ]
    return [
        *([*lists, MenuItem("Proposals", "proposals", ["proposals"])] if maker else [MenuItem("Fleet", entries=fleet)]),
        MenuItem(
            "Planning",
            shown=not maker,
            entries=[
                MenuItem("Condition and risk", "risk", ["risk", "assessments"], "risk"),
                MenuItem("Spares", "spares", ["spares"], "spares"),
                MenuItem("Replacement plans", "replacements", ["replacement"], "replacement"),
                MenuItem("Ageing and lifetime", "ageing_units", ["ageing"], "ageing"),
                MenuItem("FMEA", "fmeas", ["fmea", "mechanisms"], "fmea"),
            ],
        ),
        MenuItem(
            "Reports",
            entries=[
                MenuItem("Fleet review", "review", ["review"], "review", not maker),
                MenuItem("All reports", "reports", ["reports", "life-table"], "reports"),
                MenuItem("Industry editions", "editions", ["editions"], "editions", pool),
                MenuItem(
                    "Returns" if user.sees_all else "Your return",
                    "returns",
                    ["returns"],
                    "editions",
                    pool and not maker,
                ),
            ],
        ),
        MenuItem(
            "Data",
            entries=[
                MenuItem("Import a spreadsheet", "imports", ["imports"], "files", user.enters_forms),
                MenuItem("Export and blank forms", "exports", ["export"], "exports"),
                MenuItem("Data quality", "quality", ["quality", "mend", "edits"], "quality", not maker),
                *(
                    MenuItem(kind.title, kind.list_route, [kind.path], shown=kind.is_seen_by(user))
                    for kind in record_types()
                    if kind.in_data_menu
                ),
                MenuItem("Manufacturers’ proposals", "proposals", ["proposals"], shown=not maker),
            ],
        ),
        MenuItem(
            "Admin",
            shown=user.is_admin,
            entries=[
                MenuItem("Organisations", "organisations", ["organisations", "members", "makers"]),
                MenuItem("The pool’s staff", "staff", ["staff"]),
                MenuItem("Transfers", "transfers", ["transfers"]),
            ],
        ),
    ]
