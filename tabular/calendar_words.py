"""Month names and other words in dates, in English, Spanish, French, German and Portuguese, without accents."""

_MONTH_NAMES = (
    "january enero janvier januar janner janeiro",
    "february febrero fevrier februar fevereiro",
    "march marzo mars marz maerz mrz marco",
    "april abril avril",
    "may mayo mai maio",
    "june junio juin juni junho",
    "july julio juillet juli julho",
    "august agosto aout",
    "september septiembre setiembre septembre setembro",
    "october octubre octobre oktober outubro",
    "november noviembre novembre novembro",
    "december diciembre decembre dezember dezembro",
)


def _months_by_spelling() -> dict[str, int]:
    months: dict[str, set[int]] = {}
    for month, names in enumerate(_MONTH_NAMES, start=1):
        for name in names.split():
            for length in range(3, len(name) + 1):
                months.setdefault(name[:length], set()).add(month)
    return {spelling: min(numbers) for spelling, numbers in months.items() if len(numbers) == 1}


# Full names, and the abbreviations that match only one month. "jui" is left out: it could be juin or juillet.
MONTHS = _months_by_spelling()

_FILLER = (
    "of the de del el en em le den der am im vom "
    "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun "
    "lunes martes miercoles jueves viernes sabado domingo lundi mardi mercredi jeudi vendredi samedi dimanche "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag segunda terca quarta quinta sexta feira"
)
FILLER = frozenset(_FILLER.split())
