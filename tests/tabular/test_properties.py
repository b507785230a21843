from contextlib import suppress
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from tabular.dates import infer_date_order, read_date
from tabular.errors import CellError, FileError
from tabular.numbers import infer_decimal, read_kv, read_number, read_ratings, write_number
from tabular.partial_date import PartialDate
from tabular.reading import read_table
from tabular.words import read_flag
from tabular.writing import write_csv

TODAY = date(2026, 1, 14)
PIECES = [*"0123456789.,/-+ e%x±:'²٣", "00", "1984", "e999", "mar", "kV", "V", "kVA", "/√3", "GrdY", "th"]

seeded = settings(derandomize=True, max_examples=400, deadline=None, database=None)
typed = st.text() | st.lists(st.sampled_from(PIECES), max_size=10).map("".join)
awkward = st.text() | st.text("'\"=+-@,;|\t\r\n\x00\x1a a")


@seeded
@given(typed, st.sampled_from([None, ".", ","]), st.sampled_from([None, "dmy", "mdy"]))
def test_cell_readers_raise_only_cell_errors(text, decimal, order):
    for read in (read_number, read_kv, read_ratings):
        with suppress(CellError):
            read(text, decimal=decimal)
    with suppress(CellError):
        assert read_date(text, today=TODAY, order=order).first_day <= TODAY
    with suppress(CellError):
        read_flag(text)
    infer_decimal([text])
    infer_date_order([text])


@seeded
@given(st.binary() | awkward.map(str.encode))
def test_table_reader_raises_only_file_errors(data):
    with suppress(FileError):
        table = read_table(data, "a".__eq__)
        assert all(len(row.cells) == len(table.header) for row in table.rows)


@seeded
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_read_back(value):
    assert read_number(write_number(value)) == value


@seeded
@given(st.dates(date(1901, 1, 1), TODAY), st.integers(1, 3))
def test_dates_read_back(day, precision):
    value = PartialDate(*PartialDate.of(day).parts[:precision])
    assert read_date(str(value), today=TODAY) == value


@seeded
@given(st.lists(st.tuples(awkward, st.just("7"), awkward), max_size=5))
def test_text_reads_back(rows):
    header = ("station", "serial", "remarks")
    table = read_table(b"".join(write_csv([header, *rows])), header.__contains__)
    assert (table.header, [row.cells for row in table.rows]) == (header, rows)
