"""An export as a stream of bytes."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from itertools import chain
from xml.sax.saxutils import escape

from exchange.exporting.columns import Cell
from exchange.exporting.rows import Export
from reports.render import RENDERERS
from tabular.writing import write_csv, write_csv_columns

Progress = Callable[[int], object]

# Excel's last row, less the headings.
MAX_ROWS = 1_048_575
# From here a sheet could unpack to 2 GB. Below it we keep to the plain zip format, which every program reads.
ZIP64_ROWS = 50_000
SHEET = "xl/worksheets/sheet1.xml"
# What XML cannot hold is written _x0007_, and so is the x of any text that could be taken for such an escape.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|(?<=_)x(?=[0-9a-fA-F]{4}[\W_])")


class TooLongError(Exception):
    """More rows than the format holds."""


def as_csv(export: Export, progress: Progress = int) -> Iterator[bytes]:
    yield b"".join(write_csv([export.columns]))
    yield from map(write_csv_columns, export.chunks(progress))


def as_xlsx(export: Export, progress: Progress = int) -> Iterator[bytes]:
    """Raises TooLongError at once, before any byte is sent."""
    if export.row_count > MAX_ROWS:
        raise TooLongError(f"This export has {export.row_count:,} rows, and an Excel sheet holds {MAX_ROWS:,}.")
    return _workbook(export, progress)


class _Pipe(io.RawIOBase):
    """A file that cannot be rewound, so that a zip written to it can be sent as it grows."""

    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def write(self, data: object) -> int:
        self.parts.append(bytes(data))  # type: ignore[call-overload]
        return len(self.parts[-1])

    def drain(self) -> bytes:
        data = b"".join(self.parts)
        self.parts = []
        return data


def _workbook(export: Export, progress: Progress) -> Iterator[bytes]:
    """XlsxWriter gives no byte until its last row, which in a large pool is minutes away.

    So it makes the workbook with its headings alone, and the rows are put into that as it is sent.
    """
    # Not at the top: XlsxWriter would be loaded with the URLs, and so as the server starts.
    from xlsxwriter.utility import xl_col_to_name

    from exchange.exporting.workbooks import headed_workbook

    headed, text_style = headed_workbook(export)
    letters = [xl_col_to_name(place) for place in range(len(export.columns))]
    pipe = _Pipe()
    number = 1
    with zipfile.ZipFile(headed) as parts, zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as book:
        for name in parts.namelist():
            if name != SHEET:
                book.writestr(name, parts.read(name))
        top, *bottom = re.sub(rb"<dimension [^>]*>", b"", parts.read(SHEET)).partition(b"</sheetData>")
        with book.open(SHEET, "w", force_zip64=export.row_count > ZIP64_ROWS) as sheet:
            sheet.write(top)
            for columns in chain([[]], export.chunks(progress)):
                for row in zip(*columns, strict=True):
                    number += 1
                    filled = (pair for pair in zip(letters, row, strict=True) if pair[1] not in (None, ""))
                    cells = "".join(_cell(f"{letter}{number}", value, text_style) for letter, value in filled)
                    sheet.write(f'<row r="{number}">{cells}</row>'.encode())
                yield pipe.drain()
            sheet.writelines(bottom)
    yield pipe.drain()


def _cell(place: str, value: Cell, text_style: int) -> str:
    if not isinstance(value, str):
        return f'<c r="{place}"><v>{value!r}</v></c>'
    text = escape(_ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
    return f'<c r="{place}" s="{text_style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


FORMATS = {"csv": as_csv, "xlsx": as_xlsx}
CONTENT_TYPES = {name: RENDERERS[name].content_type for name in (*FORMATS, "pdf")}
