import tracemalloc

import pytest

from tabular import decoding, limits
from tabular.cells import NumberCell
from tabular.errors import FileError
from tabular.reading import read_table
from tabular.rows import Row, Rows


def cells(data, **options):
    return [row.cells for row in read_table(data, {"serial", "station"}.__contains__, **options).rows]


@pytest.fixture(params=[16, 17, 18, 19, 23])
def small_pieces(request, monkeypatch):
    monkeypatch.setattr(decoding, "_PIECE", request.param)


def test_a_register_of_a_million_units_is_within_the_bulk_limits():
    limits.check_size(620 * 2**20, bulk=True)
    limits.check_cells(1_150_000 * 95, bulk=True)
    limits.check_place(1_150_000, 95)
    with pytest.raises(FileError, match=r"limit of 200 MB.* load command .* 1,500 MB"):
        limits.check_size(620 * 2**20)
    with pytest.raises(FileError, match="limit of 75,000,000 cells"):
        limits.check_cells(1_150_000 * 95)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_reading_holds_no_copy_of_the_text(encoding, monkeypatch):
    monkeypatch.setattr(decoding, "_PIECE", 20_000)
    monkeypatch.setattr("tabular.code_pages._SAMPLE_LINES", 10)
    monkeypatch.setattr("tabular.rows._BATCH", 100)
    data = ("serial,station\n" + f'1,"{"Río Claro " * 100}"\n' * 3000).encode(encoding)
    tracemalloc.start()
    try:
        table = read_table(data, {"serial", "station"}.__contains__)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert len(table.rows) == 3000 and peak < 1_000_000


def test_a_column_may_have_any_number_of_texts():
    records = [(number, (str(number % 140_000), "same")) for number in range(150_000)]
    rows = Rows.pack(records, 2)
    assert [(row.number, row.cells) for row in rows] == records
    assert (rows[-1], list(rows[256:257])) == (Row(149_999, ("9999", "same")), [Row(256, ("256", "same"))])


def test_a_number_stays_apart_from_the_same_text():
    rows = Rows.pack([(1, ["1.250"]), (2, [NumberCell("1.250")]), (3, ["1.250"])], 1)
    assert [type(cell) for cell in rows.columns[0]] == [str, NumberCell, str]


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gbk"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_wherever_its_pieces_end(encoding, end):
    # The space and quotation marks are inside a cell, so they do not make the other spaces padding.
    long = f'第一变电站 on the long road north{end}past the old mill and the weir{end}, ""B""'
    text = f'serial,station{end}1,"{long}"{end}2, 变电站{end}\x1a'
    assert cells(text.encode(encoding), encoding=encoding) == [("1", long.replace('""', '"')), ("2", " 变电站")]


@pytest.mark.usefixtures("small_pieces")
def test_padding_and_damage_are_found_in_a_late_piece():
    start = "serial,station\r\n" + "1,Río\r\n" * 20
    assert cells(f'{start}2, "Mill, East"'.encode())[-1] == ("2", "Mill, East")
    with pytest.raises(FileError, match="Line 22 is damaged"):
        cells(start.encode() + b"2,R\xedo\r\n3,Mill\r\n")
