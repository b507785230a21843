"""Detect the kind of workbook from the file's content, not its name, and open it with the right reader."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from tabular.decoding import Text
from tabular.errors import FileError
from tabular.workbooks import compound, html, ods, spreadsheetml, xls, xlsx
from tabular.workbooks.package import Package
from tabular.workbooks.sheet import DAMAGED, PROTECTED, Sheet

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_BAD_CONTAINER = (BadZipFile, zlib.error, struct.error, ExpatError, EOFError, RuntimeError)
_BAD_CONTENT = (ValueError, LookupError, ArithmeticError)


def is_workbook(data: bytes) -> bool:
    return data.startswith((*_ZIP, compound.SIGNATURE))


def read_sheets(data: bytes, wanted: str | None) -> Iterator[Sheet]:
    """Yield every sheet. Read the cells of only the `wanted` sheet or, if that is None, of the visible sheets."""
    with _damage_reported():
        if data.startswith(compound.SIGNATURE):
            yield from xls.read_sheets(data, wanted)
            return
        package = Package(data)
        if "_rels/.rels" in package:
            yield from xlsx.read_sheets(package, wanted)
        elif "encrypted-package" in package:
            raise FileError(PROTECTED)
        elif "mimetype" in package and b"opendocument.spreadsheet" in next(package.pieces("mimetype"), b""):
            yield from ods.read_sheets(package, wanted)
        else:
            raise FileError("This file is a ZIP archive, but not a workbook. Load the table as XLSX, XLS, ODS or CSV.")


def read_markup(text: Text) -> list[Sheet]:
    """Return the sheets of a web page or of Excel 2003's XML. Many programs export these with the ending .xls."""
    opening = next(iter(text))
    with _damage_reported():
        if spreadsheetml.ROOT.search(opening):
            return spreadsheetml.read_sheets(text)
        sheets = [] if opening.startswith("MIME") else html.read_sheets(text)
    if not sheets:
        raise FileError("This file is a web page or XML with no whole table. Save the table as CSV (UTF-8) or XLSX.")
    return sheets


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except _BAD_CONTAINER + _BAD_CONTENT as error:
        raise FileError(DAMAGED) from error
