"""Giving the day-by-day count's records and questions to the product."""

from dataclasses import asdict

from failures.models import Failure
from outage_log.models import LoggedOutage
from participants.models import Organisation, User
from population import models
from population.dossier import Dossier
from population.writing import save
from tabular.partial_date import PartialDate
from tests.population.counting.day_by_day import Deenergization, Form2, Installation, LogEntry
from tests.support import groups, load, report

MODELS = {
    Installation: models.Installation,
    Deenergization: models.Deenergization,
    Form2: Failure,
    LogEntry: LoggedOutage,
}


def items(record):
    return {name: PartialDate(*value) if isinstance(value, tuple) else value for name, value in asdict(record).items()}


def records(unit):
    """Each record's model and items. A unit has a station to itself, so a report by station has a row for it."""
    return [
        *((models.Installation, items(each) | {"station": unit.serial}) for each in unit.installations),
        *((models.Deenergization, items(each)) for each in unit.deenergizations),
        *((Failure, items(each) | {"reference": f"R{number}"}) for number, each in enumerate(unit.forms)),
        *((LoggedOutage, moments(each)) for each in unit.log),
    ]


def moments(entry):
    found = {}
    for name, moment in asdict(entry).items():
        found |= {name: moment and PartialDate.of(moment.date()), f"{name}_time": f"{moment:%H:%M}" if moment else ""}
    return found


def nameplate(unit):
    return {"serial": unit.serial, "overloaded": unit.overloaded, "out_of_scope": unit.out_of_scope}


def enter(cast, units, utility=None, *, bare=False):
    """Save units, with their records unless `bare`, and return their primary keys."""
    dossiers = []
    for unit in units:
        dossiers.append(Dossier.new(utility or cast.north, nameplate(unit) | {"manufacturer": cast.acme}))
        for model, values in [] if bare else records(unit):
            dossiers[-1].add(model, values)
    save(User.operator(), dossiers)
    return [dossier.unit.pk for dossier in dossiers]


def load_files(org, units, rng):
    """Load units from files whose rows are shuffled. Every installation but a unit's last needs its removal."""
    for kind, wanted in (
        ("population", Installation),
        ("outages", Deenergization),
        ("failures", Form2),
        ("log", LogEntry),
    ):
        rows = [
            (nameplate(unit) if wanted is Installation else {"serial": unit.serial}) | values
            for unit in units
            for model, values in records(unit)
            if model is MODELS[wanted]
        ]
        rng.shuffle(rows)
        load(kind, org, [{name: cell(value) for name, value in row.items()} for row in rows])


def cell(value):
    return ("yes" if value else "no") if isinstance(value, bool) else value


def set_window(utility, window):
    first, last = (month and PartialDate(*month) for month in window)
    Organisation.objects.filter(pk=utility.pk).update(records_from=first, records_to=last)


def options(question):
    first, last = (month and PartialDate(*month) for month in question.period)
    given = {"--from": first, "--to": last, "--max-age": question.max_age}
    return [
        *(part for name, value in given.items() if value for part in (name, value)),
        *(f"--include-{name.replace('_', '-')}" for name in sorted(question.include)),
    ]


def ask(utility, question, name="rates"):
    set_window(utility, question.window)
    return report(name, "--org", utility.name, *options(question), *(["--by", "station"] * (name == "rates")))


def figures(row):
    return row["units"], row["service_years"], row["failures"]


def table(document):
    return {name: figures(row) for name, row in groups(document).items()}
