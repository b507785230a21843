"""Load the demo utility's next register as a complete one. One unit is replaced, one has moved and one is gone."""

from django.utils import timezone

from c57117.demo import succession
from exchange.files import FILES
from exchange.importing.load import load
from exchange.importing.options import Options
from exchange.importing.parse_rows import read_lines
from exchange.importing.sheet import Sheet
from exchange.importing.summary import summarise
from exchange.models import Import, Stage
from participants.models import Organisation, Role, User
from population import presence
from population.models import Unit
from population.writing import save
from tabular.writing import write_csv

STATION = "Salt Marsh"
# Each column of the file, and where its value is stored.
COLUMNS = {
    "manufacturer": "manufacturer__name",
    "serial": "serial",
    "station": "position__installation__station",
    "user_id": "position__installation__user_id",
    "in_service": "position__installation__in_service",
    "h_kv": "h_kv",
    "x_kv": "x_kv",
}


def add_next_register() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    utility = engineer.organisation
    assert utility is not None
    before = [
        succession.new_unit(utility, STATION, user_id, succession.years_ago(age))
        for user_id, age in (("T1", 49), ("T2", 21), ("T3", 44))
    ]
    save(engineer, before, source="the generator")

    rows = _rows(utility)
    changed_on = succession.years_ago(1)
    rows["SM-1"] |= {"serial": "SM-4", "in_service": changed_on}
    rows["SM-2"] |= {"station": succession.STATION, "user_id": "T5", "in_service": changed_on}
    del rows["SM-3"]
    table = [list(COLUMNS), *([str(value or "") for value in row.values()] for row in rows.values())]
    _load(engineer, utility, b"".join(write_csv(table)))


def _rows(utility: Organisation) -> dict[object, dict[str, object]]:
    """Return a row for each unit that the utility has installed. Those of `STATION` can be looked up by serial."""
    units = Unit.objects.filter(presence.held(Unit), ~presence.spare(Unit), utility=utility, known_as="")
    rows: dict[object, dict[str, object]] = {}
    for pk, *values in units.order_by("pk").values_list("pk", *COLUMNS.values()):
        row = dict(zip(COLUMNS, values, strict=True))
        rows[row["serial"] if row["station"] == STATION else pk] = row
    return rows


def _load(engineer: User, utility: Organisation, content: bytes) -> None:
    today = timezone.localdate()
    options = Options(complete=today.isoformat())
    lines = read_lines(Sheet.read(FILES["population"], content, options))
    job = Import(utility=utility, user=engineer, kind="population", filename=f"register-{today}.csv")
    job.options = options.as_json()
    job.stage = Stage.LOADED
    outcome = load(lines, job, engineer, dry_run=False, skip_bad_rows=False, progress=int)
    assert outcome.saved, outcome.errors
    job.outcome = summarise(outcome, utility)
    job.save()
