"""The main menu. Each entry knows the first part of its pages' paths, and its page of the manual."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from participants.models import Role, User


@dataclass(frozen=True)
class Entry:
    label: str
    route: str = ""
    sections: Sequence[str] = ()
    manual: str = ""
    shown: bool = True
    entries: Sequence["Entry"] = ()
    current: bool = False


@dataclass(frozen=True)
class Menu:
    entries: list[Entry]
    # The page of the manual for where the user is.
    manual: str


def menu(user: User, section: str, pool: bool) -> Menu:
    here = []

    def placed(entries: Sequence[Entry]) -> list[Entry]:
        found = []
        for entry in (each for each in entries if each.shown):
            within = placed(entry.entries)
            if section in entry.sections:
                here.append(entry)
            current = section in entry.sections or any(each.current for each in within)
            if len(within) == 1:
                found.append(replace(within[0], label=entry.label))
            else:
                found.append(replace(entry, entries=within, current=current))
        return found

    entries = placed(_entries(user, pool))
    return Menu(entries, next((each.manual for each in here if each.manual), guide_for(user)))


def guide_for(user: User) -> str:
    if user.at_utility:
        return "managers" if user.role == Role.MANAGER else "engineers"
    return "manufacturers" if user.at_maker else "admins" if user.is_admin else "analysts"


def _entries(user: User, pool: bool) -> list[Entry]:
    maker = user.at_maker
    return [
        Entry("Transformers", "units", ["units", "installations"]),
        Entry("Failures", "failures", ["failures", "attachments", "concurrences"]),
        Entry("Proposals", "proposals", ["proposals"], shown=maker),
        Entry("Reports", "reports", ["reports", "life-table"], "reports"),
        Entry(
            "Planning",
            shown=not maker,
            entries=[
                Entry("Spares", "spares", ["spares"], "spares"),
                Entry("Condition and risk", "risk", ["risk", "assessments"], "risk"),
                Entry("Ageing and lifetime", "ageing_units", ["ageing"], "ageing"),
                Entry("FMEA", "fmeas", ["fmea", "mechanisms"], "fmea"),
            ],
        ),
        Entry(
            "Industry",
            shown=pool,
            entries=[
                Entry("Editions", "editions", ["editions"], "editions"),
                Entry("Returns" if user.sees_all else "Your return", "returns", ["returns"], "editions", not maker),
            ],
        ),
        Entry(
            "Data",
            entries=[
                Entry("Import a spreadsheet", "imports", ["imports"], "files", user.enters_forms),
                Entry("Export and blank forms", "exports", ["export"], "exports"),
                Entry("Data quality", "quality", ["quality"], "quality", not maker),
                Entry("De-energizations", "deenergizations", ["deenergizations"]),
                Entry("Manufacturers’ proposals", "proposals", ["proposals"], shown=not maker),
            ],
        ),
        Entry(
            "Admin",
            shown=user.is_admin,
            entries=[
                Entry("Organisations", "organisations", ["organisations", "members", "makers"]),
                Entry("The pool’s staff", "staff", ["staff"]),
                Entry("Transfers", "transfers", ["transfers"]),
            ],
        ),
    ]
