"""Read an XLS workbook.

calamine reads the text cells. We read numbers and errors from the file's records, because calamine does not report
number formats or errors.
"""

import json
import struct
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from tabular import limits
from tabular.cells import UNCALCULATED, ErrorCell
from tabular.errors import FileError
from tabular.workbooks import formats
from tabular.workbooks.compound import workbook_stream
from tabular.workbooks.sheet import DAMAGED, PROTECTED, Merge, Sheet

_BOF = 0x809
_EOF = 0x0A
_FILEPASS = 0x2F
_DATE1904 = 0x22
_FORMAT = 0x41E
_XF = 0xE0
_BOUNDSHEET = 0x85
_NUMBER = 0x203
_RK = 0x27E
_MULRK = 0xBD
_BOOLERR = 0x205
_FORMULA = 0x06
_MERGECELLS = 0xE5
_RECALCID = 0x1C1
_LABELSST = 0xFD
_LABEL = 0x204
_EMPTY_TEXT = b"\x17\x00"  # How an XLS formula stores the empty string "".
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_MAX_SECONDS = 120


def read_sheets(data: bytes, wanted: str | None) -> Iterator[Sheet]:
    """Yield every sheet. Read the cells of only the `wanted` sheet or, if that is None, of the visible sheets."""
    stream = workbook_stream(data)
    codes = dict(formats.BUILT_IN)
    styles = []
    listed = []
    from_1904 = False
    calculated = False
    unicode = stream[4:6] == b"\x00\x06"  # Excel 97 and later.
    for kind, record in _records(stream, 0):
        if kind == _FILEPASS:
            raise FileError(PROTECTED)
        if kind == _DATE1904:
            from_1904 = bool(record[0])
        elif kind == _FORMAT:
            code = ""
            if unicode:
                encoding = "utf-16-le" if record[4] & 1 else "latin-1"
                code = record[5:].decode(encoding, "replace")
            codes[int.from_bytes(record[:2], "little")] = code or record[3:].decode("latin-1")
        elif kind == _RECALCID:
            calculated = True
        elif kind == _XF:
            styles.append(int.from_bytes(record[2:4], "little"))
        elif kind == _BOUNDSHEET:
            listed.append(struct.unpack_from("<IBB", record))
    limits.check_sheets(len(listed))
    by_id = {key: formats.CellFormat(codes.get(key, ""), from_1904=from_1904) for key in set(styles)}
    shown = [by_id[key] for key in styles]
    for (offset, state, kind), line in zip(listed, _texts(data), strict=True):
        name, texts = json.loads(line)
        sheet = Sheet(name, not state & 3)
        if kind:  # A chart or macros.
            continue
        if sheet.name == wanted or (wanted is None and sheet.visible):
            for text, places in texts.items():
                for row, column in zip(places[::2], places[1::2], strict=True):
                    sheet.put(row, column, text)
            for kind, record in _records(stream, offset):
                _read(sheet, kind, record, shown, calculated=calculated)
        yield sheet


def _texts(data: bytes) -> list[bytes]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("xls_text.py"))]
    try:
        done = subprocess.run(command, input=data, capture_output=True, check=True, timeout=_MAX_SECONDS)
    except subprocess.SubprocessError as error:
        raise FileError(DAMAGED) from error
    return done.stdout.splitlines()


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Yield the records of the section that starts at `offset`. Skip the records of charts inside it."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, offset)
        offset += 4 + length
        depth += (kind == _BOF) - (kind == _EOF)
        if depth == 1:
            yield kind, stream[offset - length : offset]
        elif depth < 1:
            if kind != _EOF:
                raise FileError(DAMAGED)
            return


def _read(sheet: Sheet, kind: int, record: bytes, shown: list[formats.CellFormat], *, calculated: bool) -> None:
    if kind == _MERGECELLS:
        for top, bottom, left, right in struct.iter_unpack("<4H", record[2:]):
            sheet.merges.append(Merge(top + 1, left, bottom + 1, right))
    elif kind in (_LABELSST, _LABEL):
        row, column, style = struct.unpack_from("<3H", record)
        if style < len(shown) and shown[style].changes_text and column < len(cells := sheet.rows.get(row + 1, [])):
            cells[column] = shown[style].text(cells[column])
    elif kind in (_RK, _MULRK):
        row, first = struct.unpack_from("<HH", record)
        packed = record[4:] if kind == _RK else record[4:-2]
        for column, (style, value) in enumerate(struct.iter_unpack("<Hi", packed), start=first):
            sheet.put(row + 1, column, shown[style].number(_unpacked(value)))
    elif kind in (_NUMBER, _BOOLERR, _FORMULA):
        row, column, style = struct.unpack_from("<3H", record)
        if kind == _BOOLERR:
            sheet.put(row + 1, column, _flag(record[6], error=bool(record[7])))
        elif kind == _NUMBER or record[12:14] != b"\xff\xff":
            (value,) = struct.unpack_from("<d", record, 6)
            sheet.put(row + 1, column, shown[style].number(formats.calculated(value) if kind == _FORMULA else value))
        elif record[6] in (1, 2):
            sheet.put(row + 1, column, _flag(record[8], error=record[6] == 2))
        elif record[6] == 3 and not calculated and _EMPTY_TEXT not in record[22:]:
            sheet.put(row + 1, column, UNCALCULATED)  # Programs that cannot calculate save empty text.


def _unpacked(packed: int) -> float:
    """Decode an RK number. Its 30 bits are an integer or the top of a double, and a flag may divide it by 100."""
    value = float(packed >> 2) if packed & 2 else struct.unpack("<d", struct.pack("<ii", 0, packed & ~3))[0]
    return value / 100 if packed & 1 else value


def _flag(value: int, *, error: bool) -> str:
    if error:
        return ErrorCell(_ERRORS.get(value, "#VALUE!"))
    return "TRUE" if value else "FALSE"
