import io
import random
import struct
import zipfile
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

import pytest
import xlsxwriter

from tabular import limits
from tabular.errors import FileError
from tabular.reading import ErrorCell, NumberCell, Row, read_table
from tabular.words import fold

SAMPLES = Path(__file__).parents[1] / "cases" / "spreadsheets"
NAMES = {"mfr", "serial", "station", "type", "mva", "hv", "lv", "hvv", "lvv"}
SHEET = "xl/worksheets/sheet1.xml"


def read(data, **options):
    table = read_table(data, lambda cell: fold(cell) in NAMES, **options)
    return replace(table, rows=list(table.rows))


def xlsx(*rows, fill=lambda book, sheet: None, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        sheet = book.add_worksheet("Units")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        fill(book, sheet)
    return file.getvalue()


def changed(data, part, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return file.getvalue()


def ods(rows):
    content = f'<document><table name="Units">{rows}</table></document>'
    return changed((SAMPLES / "register.ods").read_bytes(), "content.xml", lambda _: content)


@pytest.mark.parametrize("name", ["register.xls", "register.ods"])
def test_other_formats(name):
    table = read((SAMPLES / name).read_bytes())
    assert (table.sheets, table.sheet, table.header_row, table.encoding) == (("Notes", "Old", "Units"), "Units", 5, "")
    assert table.rows == [
        Row(6, ("Río  Claro", "00417", "13.8", "1984-03-17", "8.25%", "TRUE")),
        Row(7, ("Río  Claro", "418", "#REF!", "1984-03", "'=1", "FALSE")),
    ]
    assert [type(cell) for cell in table.rows[1].cells[:4]] == [str, NumberCell, ErrorCell, str]


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (417, "General", "417"),
        (1e-7, "0.00E+00", "0.0000001"),
        (1250.125, "#,##0.0;[Red]-#,##0.0", "1250.125"),
        (417, "00000", "00417"),
        (0.0825, "0%", "8.25%"),
        (0.5, 10, "50%"),
        (8.25, '0.00"%"', "8.25%"),
        (12, '0 "days"', "12 days"),
        (50000, '#,##0 "kVA"', "50000 kVA"),
        (True, "General", "TRUE"),
        (date(1984, 3, 17), 14, "1984-03-17"),
        (date(1984, 3, 1), 17, "1984-03"),
        (date(1984, 3, 1), "[$-409]mmmm\\ yyyy;@", "1984-03"),
        (date(1984, 1, 1), "yyyy", "1984"),
        (datetime(1984, 3, 17, 14, 30), "d/m/yy h:mm AM/PM", "1984-03-17 14:30:00"),
        (time(14, 30), "hh:mm", "14:30:00"),
        (1.5, "[h]:mm", "36:00:00"),
    ],
)
def test_values(value, code, text, from_1904):
    def fill(book, sheet):
        sheet.write(1, 0, value, book.add_format({"num_format": code}))

    assert read(xlsx(["serial"], fill=fill, date_1904=from_1904)).rows == [Row(2, (text,))]


def test_numbers_are_told_from_text():
    assert [type(cell) for cell in read(xlsx(["hv", "lv"], [1.25, "1.250"])).rows[0].cells] == [NumberCell, str]


@pytest.mark.parametrize("inline", [False, True])
def test_text_reads_back(inline):
    texts = ["'=1", '="7"', " a\r\n\t\0\x1f ", "_x0041_", "_x005F_x0041_", "_x0041_x0042_", "_x0041\x01", "<&\uffff😀"]

    def fill(book, sheet):
        for column, text in enumerate(texts):
            sheet.write_string(1, column, text)

    assert read(xlsx(["serial"], fill=fill, constant_memory=inline)).rows == [Row(2, tuple(texts))]


def test_formulas():
    def fill(book, sheet):
        for column, value in enumerate([0.1 + 0.2, "T1", "#REF!", "", 0]):
            sheet.write_formula(1, column, "=Z9", None, value)

    data = xlsx(["serial"], fill=fill)
    assert read(data).rows[0].cells == ("0.3", "T1", "#REF!", "#UNCALCULATED!", "#UNCALCULATED!")
    assert "row 2" in read(data).notes[0]
    saved = changed(data, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert read(saved).rows[0].cells[-1] == "0"
    assert read((SAMPLES / "uncalculated.xls").read_bytes()).rows == [Row(2, ("a", "#UNCALCULATED!"))]


@pytest.mark.parametrize("header_row", [None, 5, 6])
@pytest.mark.parametrize(
    ("group", "lower", "names"),
    [
        ("Voltage", ["HV", "LV"], ("HV", "LV")),
        ("Voltage (V)", ["HV", "LV"], ("HV (V)", "LV (V)")),
        ("Oil", ["kind", "litres"], ("Oil kind", "Oil litres")),
    ],
)
def test_merged_cells(group, lower, names, header_row):
    def fill(book, sheet):
        sheet.merge_range("C3:F3", "Register")
        sheet.merge_range("C5:C6", "station")
        sheet.merge_range("D5:D6", "serial")
        sheet.merge_range("E5:F5", group)
        sheet.write_row("E6", lower)
        sheet.merge_range("C7:C9", "Quarry")
        for row in (7, 8, 10):
            sheet.write_row(f"D{row}", [row, 138, 13.8])

    table = read(xlsx(fill=fill), header_row=header_row)
    assert (table.header, table.header_row) == (("station", "serial", *names), 5)
    assert [(row.number, row.cells[0]) for row in table.rows] == [(7, "Quarry"), (8, "Quarry"), (10, "")]


def test_choice_of_sheet():
    def fill(book, sheet):
        longer, hidden, wide = map(book.add_worksheet, ["Longer", "Old", "Wide"])
        longer.write_column(0, 0, ["serial", "a", "b"])
        hidden.write_row(0, 0, ["serial", "mva"])
        hidden.hide()
        wide.write("XFD1", "x")

    data = xlsx(["serial"], ["a"], fill=fill)
    assert read(data).notes == ["Read the sheet “Longer” and skipped “Units”, “Old” (hidden), “Wide”."]
    assert read(data, sheet="Old").header == ("serial", "mva")
    with pytest.raises(FileError, match=r"no sheet “New”. This workbook has: “Units”, “Longer”"):
        read(data, sheet="New")
    with pytest.raises(FileError, match=r"Row 9 is empty.*rows 1, 2, 3"):
        read(data, header_row=9)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (xlsx(), "empty"),
        (xlsx(["serial"])[:-200], "damaged"),
        ((SAMPLES / "register.xls").read_bytes()[:3000], "damaged"),
        ((SAMPLES / "protected.xlsx").read_bytes(), "password"),
        (changed(xlsx(), SHEET, lambda _: '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), "damaged"),
        (xlsx(["serial"], fill=lambda book, sheet: sheet.write("XFD1048576", 1)), "1,000 columns"),
        (ods('<table-row number-rows-repeated="999999999"><table-cell><p>a</p></table-cell></table-row>'), "0 rows"),
        (ods('<table-row><table-cell number-columns-repeated="999999999"><p>a</p></table-cell></table-row>'), "0 col"),
        (ods('<table-row><table-cell><p><s c="9999999999"/></p></table-cell></table-row>'), "32,767"),
        (
            ods(
                '<table-row number-rows-repeated="999999">'
                '<table-cell number-columns-repeated="999"><p>a</p></table-cell></table-row>'
            ),
            "0 cells",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refuses(data, reason):
    with pytest.raises(FileError, match=reason):
        read(data)


def test_declared_range_is_ignored():
    data = changed(xlsx(["serial"], [1]), SHEET, lambda xml: xml.replace(b"A1:A2", b"A1:XFD1048576"))
    assert read(data).rows == [Row(2, ("1",))]


def test_unpacked_size_is_measured(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_MB", 1)
    size = 2 * limits.MB
    honest = changed(xlsx(), SHEET, lambda _: b" " * size)
    for data in (honest, honest.replace(struct.pack("<I", size), struct.pack("<I", 100))):
        with pytest.raises(FileError, match="unpacks to more than the limit of 1 MB"):
            read(data)


@pytest.mark.parametrize(("name", "tries"), [("register.xls", 15), ("register.ods", 200), ("", 200)])
def test_damage_raises_only_file_errors(name, tries):
    sound = (SAMPLES / name).read_bytes() if name else xlsx(["serial", "mva"], ["a", 1])
    chance = random.Random(1)
    for _ in range(tries):
        data = bytearray(sound)
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        with suppress(FileError):
            read(bytes(data))


# What LibreOffice shows for each row of number-formats.xlsx, but unrounded, ungrouped and with dates in ISO form.
SHOWN = [
    *["G-00417", "012-3456", "012-3456", "00417", "T417", "417A", "0.75", "0.75 MVA", "13.8 kV", "750 kVA", "750 kVA"],
    *["36 hours", "1.25 h", "6 weeks", "8.25%", "8.25%", "1250.125", "1250.5", "230 °F", "n/a", "5", "Yes", "No"],
    *["750 kVA", "2.5 MVA", "-5", "1984-03", "1984", "1984-03-17 14:30:00", "36:00:00", "36:00:00", "G-417", "12.5"],
    "0.0000001",
]


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_text_is_what_the_sheet_shows(ending):
    assert [row.cells[1] for row in read((SAMPLES / f"number-formats.{ending}").read_bytes()).rows] == SHOWN


def test_the_dash_of_an_accountants_zero_is_zero():
    def fill(book, sheet):
        sheet.write_row(
            1, 0, [0, -1250, "a"], book.add_format({"num_format": '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)'})
        )

    assert read(xlsx(["hv", "lv", "serial"], fill=fill)).rows == [Row(2, ("0", "-1250", "a"))]


def test_an_empty_style_is_no_style():
    data = changed(xlsx(["serial"], [7]), SHEET, lambda xml: xml.replace(b'r="A2"', b'r="A2" s="" t=""'))
    assert read(data).rows == [Row(2, ("7",))]


def test_a_web_page():
    page = """<html><meta charset="windows-1250"><style>td {color: red}</style><table><tr><td>Menu<td><table>
        <tr><th rowspan=2>station<th colspan="2">Voltage<tr><th>HV<th>LV
        <tr><td rowspan=2>P&#345;erov &amp;\n Plzeň<td><b>1</b>38<sup>1</sup><td>&nbsp;
        <tr><td><span style="display:none">0069</span>69<td>11<br>6.6</table></table>"""
    table = read(page.encode("cp1250"))
    assert (table.header, table.sheet, table.encodings) == (("station", "HV", "LV"), "Table 2", ())
    assert table.rows == [Row(3, ("Přerov & Plzeň", "138^1", "")), Row(4, ("Přerov & Plzeň", "69", "11\n6.6"))]
    with pytest.raises(FileError, match="no whole table"):
        read(b"<table><tr><td>serial<tr><td>1<tr><td>2")


SPREADSHEETML = """<?xml version="1.0" encoding="UTF-16"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="a"><NumberFormat ss:Format="00000"/></Style><Style ss:ID="b"><NumberFormat ss:Format="mmm\\-yy"/>
</Style><Style ss:ID="c"><NumberFormat ss:Format="[h]:mm"/></Style></Styles>
<Worksheet ss:Name="Units"><Table><Column ss:StyleID="a"/>
<Row><Cell><Data ss:Type="String">serial</Data></Cell><Cell><Data ss:Type="String">station</Data></Cell>
<Cell><Data ss:Type="String">since</Data></Cell></Row>
<Row ss:Index="3"><Cell><Data ss:Type="Number">417</Data><Comment><Data>Check</Data></Comment></Cell>
<Cell ss:Index="3" ss:StyleID="b"><Data ss:Type="DateTime">1984-03-01T00:00:00.000</Data></Cell></Row>
<Row><Cell ss:MergeAcross="1"><Data ss:Type="String">Río</Data></Cell>
<Cell ss:StyleID="c"><Data ss:Type="DateTime">1900-01-01T12:00:00.000</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def test_the_xml_of_excel_2003():
    table = read(SPREADSHEETML.encode("utf-16"))
    assert (table.sheet, table.rows) == ("Units", [Row(3, ("00417", "", "1984-03")), Row(4, ("Río", "", "36:00:00"))])
    with pytest.raises(FileError, match="damaged"):
        read(SPREADSHEETML[:-30].encode())
