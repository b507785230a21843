"""Read the compound file format, which contains an XLS workbook or an encrypted XLSX workbook."""

import struct
from collections.abc import Sequence

from tabular.errors import FileError
from tabular.workbooks.sheet import DAMAGED, PROTECTED

SIGNATURE = b"\xd0\xcf\x11\xe0"

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR = 64
_ENTRY = struct.Struct("<64sHB49xII4x")


def workbook_stream(data: bytes) -> bytes:
    (shift,) = struct.unpack_from("<H", data, 30)
    if shift not in (9, 12):
        raise FileError(DAMAGED)
    size = 1 << shift
    count, directory, _, cutoff, small_table, _, more = struct.unpack_from("<7I", data, 44)
    body = data[size:]
    if count * size > len(body):
        raise FileError(DAMAGED)
    places = _numbers(data[76:512])
    while len(places) < count:
        *listed, more = _numbers(body[more * size : (more + 1) * size])
        places += listed
    table = _numbers(b"".join(body[place * size : (place + 1) * size] for place in places[:count]))
    entries: dict[str, tuple[int, int]] = {}
    for name, length, kind, start, extent in _ENTRY.iter_unpack(_chain(body, size, table, directory)):
        label = "/" if kind == 5 else name[: max(length - 2, 0)].decode("utf-16-le", "replace").lower()
        entries.setdefault(label, (start, extent))
    if "encryptedpackage" in entries:
        raise FileError(PROTECTED)
    if not (entry := entries.get("workbook") or entries.get("book")):
        raise FileError("This file is an Office document, but not a workbook. Save the table as XLSX or CSV.")
    start, extent = entry
    if extent < cutoff:
        small_body = _chain(body, size, table, entries["/"][0])
        table = _numbers(_chain(body, size, table, small_table))
        body = small_body
        size = _SMALL_SECTOR
    stream = _chain(body, size, table, start)
    if len(stream) < extent:
        raise FileError(DAMAGED)
    return stream[:extent]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack(f"<{len(data) // 4}I", data))


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    pieces = {}
    while sector <= _LAST_SECTOR:
        if sector in pieces:
            raise FileError(DAMAGED)
        pieces[sector] = body[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(pieces.values())
