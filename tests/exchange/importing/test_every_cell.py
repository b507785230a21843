"""Each non-empty cell of a matched column is stored, kept as text, or named in a refusal or a note."""

import csv
import io

import pytest
from django.db import transaction
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from exchange.files import FILES
from exchange.importing.load import load
from exchange.importing.options import Options
from exchange.importing.parse_rows import read_lines
from exchange.importing.sheet import Sheet
from exchange.models import Import
from participants.models import User
from population.models import Unit
from tests import support

# For each column, cells that can be read, each with the items that it must then give.
POPULATION = {
    "h_kv": {"230": {"h_kv": "230"}, "690": {"h_kv": "690"}, "138/13.8": {"h_kv": "138", "x_kv": "13.8"}},
    "x_kv": {"13,2": {"x_kv": "13.2"}, "400": {"x_kv": "400"}},
    "mva": {"30/40": {"mva": "30/40"}, "80 kVA": {"mva": "0.08"}},
    "type": {"Autotransformador": {"type": "2"}},
    "h_connection": {"star": {"h_connection": "B"}},
    "vector_group": {"Dyn11": {"h_connection": "A", "x_connection": "B"}},
    "manufactured": {"1985": {"manufactured": "1985"}},
    "in_service": {"Mar 1984": {"in_service": "1984-03"}, "17/03/1990": {"in_service": "1990-03-17"}},
    "removed": {"1987": {"removed": "1987"}},
    "status": {"Spare": {"spare": "yes"}, "Retired": {"removed": "1987"}},
    "overloaded": {"sí": {"overloaded": "yes"}},
    "field_tests": {"Ratio; 1": {"field_tests": "1;6"}},
}
FAILURES = {
    "failure_date": {
        "1995": {"failure_date": "1995"},
        "1995-06-01 06:00": {"failure_date": "1995-06-01", "failure_time": "06:00"},
    },
    "reason": {"forzada": {"reason": "1"}, "3": {"reason": "3"}},
    "causes": {"Rayo; 13": {"causes": "13;18"}},
    "total_outage_days": {"36 h": {"total_outage_days": "1.5"}},
    "restored": {"1995-06-04": {"total_outage_days": "3"}, "1994-01-01": {"total_outage_days": "never"}},
    "untanked": {"no": {"untanked": "no"}},
}
DIRT = st.sampled_from(["", "", "n/a", "?", "0", "ask Ops", "#REF!", "12 or 15", "99999999999", "zz; yy", "=x"])
DIRT |= st.text("qzж~ ", min_size=2, max_size=6).map(lambda text: f"zq{text}".strip())


def rows_of(columns):
    # One cell in three is dirty.
    cells = {
        name: st.integers(0, 2).flatmap(lambda n, good=good: st.sampled_from(list(good)) if n else DIRT)
        for name, good in columns.items()
    }
    return st.lists(st.fixed_dictionaries(cells), min_size=3, max_size=6)


def stored(user_id, kind):
    unit = Unit.objects.filter(known_as=user_id).first()
    records = (
        (unit, *unit.installations.all()) if kind == "population" and unit else unit.failures.all() if unit else ()
    )
    return {name: text for record in records for name, text in record.full_snapshot().items()}


@pytest.mark.parametrize(("kind", "columns"), [("population", POPULATION), ("failures", FAILURES)])
@settings(max_examples=30, phases=[Phase.generate])
@given(data=st.data(), keep_unreadable=st.booleans())
def test_no_cell_is_lost_in_silence(cast, kind, columns, data, keep_unreadable):
    rows = data.draw(rows_of(columns))
    file = io.StringIO()
    csv.writer(file).writerows(
        [["user_id", *columns], *([f"T{n}", *map(row.get, columns)] for n, row in enumerate(rows, 2))]
    )
    options = Options(columns={name: name for name in columns}, keep_unreadable=keep_unreadable, header_row=1)
    with transaction.atomic():
        if kind == "failures":
            support.load("population", "North", "user_id,in_service\n" + "".join(f"T{n},1990\n" for n in range(2, 8)))
        lines = read_lines(Sheet.read(FILES[kind], file.getvalue().encode(), options))
        outcome = load(
            lines, Import(utility=cast.north), User.operator(), dry_run=False, skip_bad_rows=True, progress=int
        )
        refused = {error.row for error in outcome.errors}
        warned = {(each.row, each.column, each.value) for each in outcome.warnings}
        for number, row in enumerate(rows, 2):
            found = stored(f"T{number}", kind)
            assert bool(found) != (number in refused)
            for name, cell in row.items() if found else ():
                meant = columns[name].get(cell)
                is_stored = meant and meant.items() <= found.items()
                # A removal, dated or kept as text, is how a unit is stored as retired.
                is_stored = is_stored or (cell == "Retired" and "kept:removed" in found)
                is_kept = any(key.startswith("kept:") and text == cell for key, text in found.items())
                is_noted = any(f"“{name}”" in note and f"“{cell}”" in note for note in lines.notes)
                assert not cell or is_stored or is_kept or is_noted or (number, name, cell) in warned, (
                    name,
                    cell,
                    found,
                )
                # Nor is anything guessed: dirt gives its own item no value, unless another column does.
                assert meant or name not in found or name in ("x_kv", "h_connection", "total_outage_days")
        transaction.set_rollback(True)
