"""Detect the encoding of a text file, and decode it."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from tabular.code_pages import Candidate, candidates
from tabular.errors import FileError

_CHOOSE = "choose another encoding"
_REMEDY = "Save the table as CSV (UTF-8) and load that."
_SAMPLE = 65536
_PIECE = 524288

_SIGNATURES = {
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "a compressed archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a word processor document",
    b"SQLite format": "a database",
}
# The little-endian mark of UTF-32 starts with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_USUAL = "utf-8, utf-16, windows-1250, windows-1251, windows-1252, cp850, mac-roman, gbk, big5, shift-jis, euc-kr"
# Windows saves files in extended versions of these encodings, under the same names.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "euc_kr": "cp949"}
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape"}
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|head|body|meta|style|div|!--)|MIME-Version:", re.IGNORECASE)
_DECLARED = re.compile(rb"""\s*<.{0,2000}?(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE | re.DOTALL)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]")


@dataclass(frozen=True)
class Text:
    """A file's text, in pieces of whole lines. Each iteration decodes it again, so it is never all in memory."""

    data: bytes
    encoding: str
    # The encodings that the file could be in, the chosen one first. Empty if there is no doubt.
    candidates: tuple[Candidate, ...] = ()

    @property
    def is_markup(self) -> bool:
        return _MARKUP.match(next(iter(self), "")) is not None

    def __iter__(self) -> Iterator[str]:
        with io.TextIOWrapper(io.BytesIO(self.data), self.encoding, "replace", newline="") as file:
            piece = (file.read(_PIECE) + file.readline()).lstrip("\ufeff")
            while piece:
                yield piece.removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z.
                piece = file.read(_PIECE) + file.readline()


def decode(data: bytes, given: str | None = None) -> tuple[Text, list[str]]:
    """Return the file's text, and a note if the encoding was guessed.

    `given` is the encoding that the user chose. Only a byte-order mark overrides it.
    """
    if kind := next((kind for signature, kind in _SIGNATURES.items() if data.startswith(signature)), None):
        raise FileError(f"This file is {kind}. {_REMEDY}")
    encoding = _codec(given) if given else None
    if encoding in (None, "utf-16", "utf-32") or data.startswith(tuple(_MARKS)):
        encoding = _evident_encoding(data) or (encoding and f"{encoding}-le")
    if (damage := _first_damage(data, encoding or "utf-8")) is not None:
        if encoding or _is_mostly_utf8(data):
            line = sum(len(re.findall(r"\r\n?|\n", piece)) for piece in Text(data[:damage], encoding or "utf-8")) + 1
            if given:
                raise FileError(f"Line {line} is not {given}. Give another encoding: {_USUAL}.")
            raise FileError(f"Line {line} is damaged, or in another encoding than the rest. {_REMEDY}")
        if declared := _declared_encoding(data):
            return Text(data, declared), []
        best, *others = plausible = candidates(data, lambda page: _first_damage(data, page) is None)
        note = f"The file is not UTF-8 and was read as {best.label}. "
        if others:
            readings = "; ".join(f"“{candidate.sample}” in {candidate.encoding}" for candidate in plausible)
            note += f"That is doubtful: it says {readings}. If the first is wrong, {_CHOOSE}."
        else:
            note += f"If “{best.sample}” looks wrong, {_CHOOSE} or save it as CSV (UTF-8)."
        return Text(data, _codec(best.encoding), plausible if others else ()), [note]
    return Text(data, encoding or "utf-8"), []


def naming_the_option(note: str) -> str:
    """Return a note as a command prints it. A page has a control for the encoding instead."""
    return note.replace(_CHOOSE, f"{_CHOOSE} with --encoding")


def _declared_encoding(data: bytes) -> str | None:
    """Return the encoding that a web page or XML names, if the file can be read in it."""
    if not (declared := _DECLARED.match(data)):
        return None
    try:
        encoding = _codec(declared[1].decode())
    except FileError:
        return None
    # Web pages that say Latin-1 mean Windows-1252.
    encoding = "cp1252" if encoding == "iso8859-1" else encoding
    return encoding if not encoding.startswith("utf") and _first_damage(data, encoding) is None else None


def _codec(name: str) -> str:
    try:
        codec = codecs.lookup(name.strip()).name
        "a".encode(codec)
    except (LookupError, ValueError):
        codec = None
    if codec is None or codec in _NOT_FOR_FILES:
        raise FileError(f"There is no encoding “{name}”. The usual ones are {_USUAL}.")
    return _SUPERSETS.get(codec, codec)


def _evident_encoding(data: bytes) -> str | None:
    """Detect the encoding from a byte-order mark, or from the zero bytes of UTF-16. Return None if neither."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    even = sample[::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 10, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL.findall(sample)) > max(3, len(sample) / 20):
        raise FileError(f"This is a binary file, not text. {_REMEDY}")
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Count whole words, because pairs of bytes in GBK or Shift JIS are often valid UTF-8 by chance."""
    sound = broken = 0
    for piece in Text(data, "utf-8"):
        runs = re.findall(r"[^\x00-\x7f]+", piece)
        broken += (count := sum("\ufffd" in run for run in runs))
        sound += len(runs) - count
    return sound >= broken


def _first_damage(data: bytes, encoding: str) -> int | None:
    """Return the position of the first byte that this encoding cannot decode, or None if there is none."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(data), _PIECE):
        end = min(start + _PIECE, len(data))
        try:
            decoder.decode(data[start:end], final=end == len(data))
        except UnicodeError as error:
            return end - len(error.object) + error.start if isinstance(error, UnicodeDecodeError) else start
    return None
