"""Read the XML parts inside an XLSX or ODS file, which is a ZIP archive. Each part is read in small pieces."""

import copy
import io
import sys
from collections.abc import Callable, Iterable, Iterator
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from tabular import limits
from tabular.errors import FileError
from tabular.workbooks.sheet import DAMAGED, PROTECTED

Attributes = dict[str, str]

_PIECE = 262144
_MAX_TAG_LENGTH = 4 * limits.MB
_MAX_DEPTH = 200
_MAX_NAMES = 10_000


class Package:
    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        self._parts = {part.filename.replace("\\", "/").lstrip("/").lower(): part for part in self._zip.infolist()}
        if any(part.flag_bits & 1 for part in self._parts.values()):
            raise FileError(PROTECTED)
        limits.check_unpacked(sum(part.file_size for part in self._parts.values()))
        size = 0
        for name in self._parts:
            for piece in self.pieces(name):
                size += len(piece)
                limits.check_unpacked(size)

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def pieces(self, name: str) -> Iterator[bytes]:
        part = copy.copy(self._parts[name.lower()])
        if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # Other methods cannot be unpacked in pieces.
            raise FileError(DAMAGED)
        part.file_size = sys.maxsize  # The declared size may be false.
        with self._zip.open(part) as stream:
            while piece := stream.read(_PIECE):
                yield piece

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] = lambda tag: None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Parse one XML part, and call the handlers. They receive tags without namespace prefixes."""
        parse_xml(self.pieces(name), start, end, text)


def parse_xml(
    pieces: Iterable[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None],
    text: Callable[[str], None] | None,
    encoding: str | None = None,
) -> None:
    """Parse XML within fixed limits of memory. `encoding` overrides the one that it declares."""
    tags: dict[str, str] = {}
    depth = 0

    def opened(tag: str, attributes: Attributes) -> None:
        nonlocal depth
        depth += 1
        if tag not in tags:
            tags[tag] = tag.rpartition(":")[2]
        start(tags[tag], attributes)

    def closed(tag: str) -> None:
        nonlocal depth
        depth -= 1
        end(tags[tag])

    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = _refuse
    fed = 0
    for piece in pieces:
        parser.Parse(piece)
        fed += len(piece)
        if fed - parser.CurrentByteIndex > _MAX_TAG_LENGTH or depth > _MAX_DEPTH or len(tags) > _MAX_NAMES:
            raise FileError(DAMAGED)
    parser.Parse(b"", True)


def unprefixed(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def _refuse(*_: object) -> None:
    raise FileError(DAMAGED)
