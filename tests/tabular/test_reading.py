from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from tabular import limits
from tabular.dates import read_date
from tabular.errors import FileError
from tabular.numbers import read_kv, read_ratings
from tabular.reading import Row, read_table
from tabular.words import fold

SAMPLES = Path(__file__).parents[1] / "cases" / "spreadsheets"
NAMES = {"manufacturer", "mfr", "serial", "serialno", "station", "type", "mva", "hv", "hvkv", "ratingkva"}


def read(data, **options):
    table = read_table(data.encode() if isinstance(data, str) else data, lambda cell: fold(cell) in NAMES, **options)
    return replace(table, rows=list(table.rows))


@pytest.mark.parametrize("name", ["clean.csv", "european.csv", "typed.txt"])
def test_samples_agree(name):
    rows = [row.cells for row in read((SAMPLES / name).read_bytes()).rows]
    assert [(fold(row[0]), row[1], row[2], read_kv(row[3]), read_ratings(row[4])) for row in rows] == [
        ("müllertrafo", "00417", "Río Claro", 230, (30, 40, 50)),
        ("müllertrafo", "12E3", "North Fork", 138, (12.5,)),
        ("exampleworks", "A-77", "North Fork", 500, (333,)),
    ]
    days = [read_date(row[6], today=date(2026, 1, 14), order="dmy").first_day for row in rows]
    assert days == [date(1984, 3, 1), date(1979, 10, 1), date(1986, 1, 1)]


def test_says_what_was_skipped_and_assumed():
    table = read((SAMPLES / "european.csv").read_bytes())
    assert [row.number for row in table.rows] == [5, 7, 8]
    assert "Windows-1252" in table.notes[0]
    assert table.notes[1:] == ["Skipped above the header: rows 1, 2."]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_encodings_separators_and_line_ends(encoding, separator, end):
    table = read(f"mfr{separator}station{end}Müller{separator}Río Claro{end}".encode(encoding))
    assert (table.header, table.rows) == (("mfr", "station"), [Row(2, ("Müller", "Río Claro"))])


@pytest.mark.parametrize(
    ("name", "encoding"), [("Elektrownia Bełchatów", "cp1250"), ("Подстанция Северная имени Ленина", "cp1251")]
)
def test_other_code_pages(name, encoding):
    assert read(f"serial,station\n1,{name}\n".encode(encoding)).rows == [Row(2, ("1", name))]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=;\nserial;mva\n1;2,5", [Row(2, ("1", "2,5"))]),
        ('serial,mva\n="00417"\n"=""007""",5,\n', [Row(2, ("00417", "")), Row(3, ("007", "5"))]),
        ('serial,mva\n"a\nb",1\n\n , \n c ,2', [Row(2, ("a\nb", "1")), Row(5, (" c ", "2"))]),
        ('serial, station\n1, "Fork, North"', [Row(2, ("1", "Fork, North"))]),
        ('serial,station\n1,12" pipe', [Row(2, ("1", '12" pipe'))]),
        ("serial,mva,,\n1,2,,", [Row(2, ("1", "2"))]),
        ("serial,mva,,\n1,2,3,", [Row(2, ("1", "2", "3"))]),
        ("mfr,serial,mva\nTotal,417,50", [Row(2, ("Total", "417", "50"))]),
        ("serial,who\nA,Manufacturer", [Row(2, ("A", "Manufacturer"))]),
        ("A title\nfoo,bar\n1,2", [Row(3, ("1", "2"))]),
        ("serial,mva\n", []),
        ("serial,mva\n------,---\n1,2\n======", [Row(3, ("1", "2"))]),
        ("mfr,hv,mva\nA,1,2\nTotal,1,2", [Row(2, ("A", "1", "2"))]),
    ],
)
def test_rows(text, rows):
    assert read(text).rows == rows


def test_repeated_header_and_totals():
    table = read("mfr,serial,mva\nA,1,5\nmfr,serial,mva\nA,2,5\nTotal:,,10\n")
    assert [row.number for row in table.rows] == [2, 4]
    assert table.notes == ["Skipped as a repeat of the header: row 3.", "Skipped as totals: row 5."]


def test_row_that_may_have_slipped_is_noted():
    assert "row 3" in read("mfr,serial,mva\nA,1,\nA, Inc,2,\n").notes[0]


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("serial,HV,Rating\n,(kV),(kVA)", ("serial", "HV (kV)", "Rating (kVA)")),
        ("serial,HV,MVA\n-,[kV],-", ("serial", "HV [kV]", "MVA")),
        ("serial,Nameplate,\n,HV,MVA", ("serial", "HV", "MVA")),
        ("Identity,Nameplate,\nserial,HV,MVA", ("serial", "HV", "MVA")),
    ],
)
def test_two_row_header(text, header):
    table = read(text + "\n1,230,50")
    assert (table.header, table.rows) == (header, [Row(3, ("1", "230", "50"))])


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n,,\r\n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04xl/workbook.xml", "damaged"),
        (b"PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet", "damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged"),
        (b"<html><table>", "web page"),
        (bytes(range(256)), "binary"),
        (b"serial,station\n1,R\xc3\xado\n2,R\xedo", "Line 3"),
        (b"serial,mva\n1,12,5", "Row 2 has more cells"),
        (b'serial,mva\n1,2\n"3,4\n5,6\n', "Row 3 has a quotation mark"),
        (b'serial,mva\n"1,2\n"3",4\n', "Row 2 has a quotation mark"),
    ],
)
def test_refuses(data, reason):
    with pytest.raises(FileError, match=reason):
        read(data)


@pytest.mark.parametrize(("name", "encoding"), [("北京", "GBK"), ("東京", "Shift-JIS"), ("Río", "utf-16")])
def test_given_encoding(name, encoding):
    data = f"serial,station\n1,{name}\n".encode(encoding)
    table = read(data, encoding=encoding)
    assert (table.rows, table.notes) == ([Row(2, ("1", name))], [])
    assert read(data, encoding=table.encoding, header_row=table.header_row, sheet=table.sheet) == table


def test_given_header_row():
    table = read("serial,mva\n\nfoo;bar\n1;2", header_row=3)
    assert (table.header, table.header_row, table.rows) == (("foo", "bar"), 3, [Row(4, ("1", "2"))])


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"encoding": "klingon"}, "usual ones"),
        ({"encoding": "hex"}, "usual ones"),
        ({"encoding": "ascii"}, "Line 2 is not ascii"),
        ({"sheet": "Units"}, "no sheets"),
        ({"header_row": 7}, "rows 1, 2"),
    ],
)
def test_refuses_options(options, reason):
    with pytest.raises(FileError, match=reason):
        read("station\nRío", **options)


@pytest.mark.parametrize("limit", ["MAX_MB", "MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS", "MAX_CELL_LENGTH"])
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(FileError, match="limit of 0"):
        read("serial,mva\n1,2")


@pytest.mark.parametrize("header_row", [None, 1])
@pytest.mark.parametrize("rows", ["N1,a,b\nN2,Station,Type", "N2,Station,Type\nN3,a,b", "N2,Station,Type"])
def test_cells_that_are_also_column_names_do_not_outvote_the_header(rows, header_row):
    table = read(f"serial,Place,Role\n{rows}", header_row=header_row)
    assert (table.header, len(table.rows), table.notes) == (("serial", "Place", "Role"), len(rows.split()), [])


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("SERIAL,Station (name),MVA", "a repeat of the header: row 3"),
        ("Units in store,,", "a title or a remark: row 3"),
        ("\n230 kV units", "a title or a remark: row 4"),
        ("Fern total,,10", "totals: row 3"),
        ("Zwischensumme,,10", "totals: row 3"),
    ],
)
def test_other_rows_among_the_data_are_skipped_and_reported(row, note):
    table = read(f"serial,station,mva\nA1,Fern,5\n{row}\nA2,Moss,5\n")
    assert ([row.cells[0] for row in table.rows], table.notes) == (["A1", "A2"], [f"Skipped as {note}."])


@pytest.mark.parametrize(("first", "alone"), [("A1", "\nA2"), ("Fern T1", "\nMoss T2"), ("North Fork", "South Fork")])
def test_an_id_alone_is_no_title(first, alone):
    assert len(read(f"serial,mva\n{first},5\n{alone},\n").rows) == 2


@pytest.mark.parametrize("row", ["station,serial,mva", "serial,station,Rating kVA", "serial,station,MVA (kVA)"])
def test_a_later_header_of_other_columns_is_refused(row):
    with pytest.raises(FileError, match="Row 3 is another header"):
        read(f"serial,station,mva\nA1,Fern,5\n{row}\nMoss,A2,5\n")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *[(name, "gbk") for name in ("北京", "上海变电站", "特变电工", "西安")],
        *[(name, "shift-jis") for name in ("東京", "三菱電機", "日立", "さくら変電所", "ﾄｳｷｮｳ")],
        *[("서울", "euc-kr"), ("大同", "big5"), ("Москва", "cp1251"), ("Přerov", "cp1250"), ("Αθήνα", "cp1253")],
    ],
)
def test_a_doubtful_code_page_is_read_right_or_offered(name, encoding):
    data = f"serial,station\n1,{name}\n".encode(encoding)
    table = read(data)
    if table.rows[0].cells[1] != name:
        (right,) = (each for each in table.encodings if each.sample == name)
        assert "doubtful" in table.notes[0] and name in table.notes[0]
        assert read(data, encoding=right.encoding).rows[0].cells[1] == name


@pytest.mark.parametrize("name", ["Müller", "São João", "Estação", "ÁVILA", "Größe", "Nº 1", "65 °C", "à Créteil"])
def test_western_text_is_read_as_western(name):
    assert read(f"serial,station\n1,{name}\n".encode("cp1252")).rows[0].cells[1] == name
