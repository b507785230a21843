"""Detect the encoding of a text file, and decode it."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from charset_normalizer import from_bytes

from tabular.errors import FileError

_REMEDY = "Save the table as CSV (UTF-8) and load that."
_SAMPLE = 65536
_SAMPLE_LINES = 20_000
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
_LATIN_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp1250": "Windows-1250", "cp850": "DOS 850"}
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_USUAL = "utf-8, utf-16, windows-1250, windows-1251, windows-1252, cp850, mac-roman, gbk, big5, shift-jis, euc-kr"
# Windows saves files in extended versions of these encodings, under the same names.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "euc_kr": "cp949"}
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape"}
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|head|body|meta|style|div|!--)|MIME-Version:", re.IGNORECASE)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]")


@dataclass(frozen=True)
class Text:
    """A file's text, in pieces of whole lines. Each iteration decodes it again, so it is never all in memory."""

    data: bytes
    encoding: str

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
    notes = []
    encoding = _codec(given) if given else None
    if encoding in (None, "utf-16", "utf-32") or data.startswith(tuple(_MARKS)):
        encoding = _evident_encoding(data) or (encoding and f"{encoding}-le")
    if (damage := _first_damage(data, encoding or "utf-8")) is not None:
        if encoding or _is_mostly_utf8(data):
            line = sum(len(re.findall(r"\r\n?|\n", piece)) for piece in Text(data[:damage], encoding or "utf-8")) + 1
            if given:
                raise FileError(f"Line {line} is not {given}. Give another encoding: {_USUAL}.")
            raise FileError(f"Line {line} is damaged, or in another encoding than the rest. {_REMEDY}")
        encoding = _code_page(data)
        words = (word for piece in Text(data, encoding) for word in re.split(r'[ \t\r\n,;|"]', piece))
        example = next((word for word in words if not word.isascii()), "")
        notes.append(
            f"The file is not UTF-8 and was read as {_LATIN_PAGES.get(encoding, encoding)}. "
            f"If “{example[:40]}” looks wrong, give the encoding (such as gbk or shift-jis) or save it as CSV (UTF-8)."
        )
    text = Text(data, encoding or "utf-8")
    if _MARKUP.match(next(iter(text), "")):
        raise FileError(f"This file is a web page or XML. {_REMEDY}")
    return text, notes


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
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 10, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL.findall(sample)) > max(3, len(sample) / 20):
        raise FileError(f"This is a binary file, not text. {_REMEDY}")
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    sound = broken = 0
    for piece in Text(data, "utf-8"):
        broken += (count := piece.count("\ufffd"))
        sound += len(piece) - len(piece.encode("ascii", "ignore")) - count
    return sound >= broken


def _code_page(data: bytes) -> str:
    """Guess the code page. Choose Windows-1252, unless another code page gives more plausible words."""
    every = (found[0] for found in re.finditer(rb"[^\r\n]+", data))
    lines = b"\n".join(islice((line for line in every if not line.isascii()), _SAMPLE_LINES))
    spelled = (found[0] for found in re.finditer(rb"[A-Za-z\x80-\xff]+", lines))
    words = b" ".join(dict.fromkeys(word for word in spelled if not word.isascii()))[:_SAMPLE]
    # In Latin scripts, only one or two non-ASCII letters come together. In other scripts, they fill whole words.
    if sum(map(len, re.findall(rb"[\x80-\xff]{3,}", words))) > len(words) / 2:
        for guess in from_bytes(lines, cp_isolation=_OTHER_PAGES):
            if _first_damage(data, guess.encoding) is None:
                return guess.encoding
    pages = [page for page in _LATIN_PAGES if _first_damage(data, page) is None]
    return min(pages, key=lambda page: _oddness(words.decode(page)))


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


def _oddness(words: str) -> int:
    """Count the characters that are unlikely inside a word: symbols, and capitals beside lower-case letters."""
    count = 0
    for before, char, after in zip(words, words[1:], words[2:] + " ", strict=False):
        if char.isascii() or not before.isalpha():
            continue
        if unicodedata.category(char) == "Lu":
            count += before.islower() or after.islower()
        elif not char.isalpha() and char not in "’´–—·×±°\u00a0\u00ad":
            count += after.isalpha()
    return count
