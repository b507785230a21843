"""The fonts of PDFs and charts: DejaVu Sans, and this computer's own fonts for the scripts that it lacks."""

import logging
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import count, groupby
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

# Matplotlib ships these, so charts and PDFs look alike everywhere.
OURS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
# Fonts that claim characters, but draw placeholders or pictures.
UNSUITABLE = ("lastresort", "emoji", "adobeblank")
_lock = threading.RLock()
_numbers = count()


class SharedFont(TTFont):
    """A PDF font that threads can share. ReportLab embeds a font by seeking to and fro in its one copy of the file."""

    def addObjects(self, doc: Any) -> None:
        with _lock:
            super().addObjects(doc)


SANS = SharedFont("Sans", OURS / "DejaVuSans.ttf")
SANS_BOLD = SharedFont("Sans-Bold", OURS / "DejaVuSans-Bold.ttf")
pdfmetrics.registerFont(SANS)
pdfmetrics.registerFont(SANS_BOLD)
_COVERED = frozenset(map(chr, SANS.face.charToGlyph.keys() & SANS_BOLD.face.charToGlyph.keys()))


def pdf_runs(words: str) -> list[tuple[str | None, str]]:
    """Split a text into runs, each with the name of the PDF font that it needs, or None for our own."""
    if _COVERED.issuperset(words):
        return [(None, words)]
    with _lock:
        return [(font, "".join(run)) for font, run in groupby(words, _pdf_font_for)]


def chart_families(characters: str) -> list[str]:
    """Return the names of the font families in which Matplotlib finds these characters."""
    with _lock:
        paths = (next(_files_with(char), None) for char in characters)
        return [_chart_family(path) for path in dict.fromkeys(paths) if path]


@cache
def _pdf_font_for(char: str) -> str | None:
    if char in _COVERED:
        return None
    fonts = (_pdf_font(path) for path in _files_with(char))
    name = next((font.fontName for font in fonts if font and ord(char) in font.face.charToGlyph), None)
    if name is None and char.isalpha() and ord(char) not in SANS.face.charToGlyph:
        _warn_of_boxes(unicodedata.name(char, "other").split()[0])
    return name


@cache
def _warn_of_boxes(script: str) -> None:
    message = (
        "PDFs show boxes for some %s letters. Install a TrueType font that has them (docs/limits.md), and restart."
    )
    logging.getLogger(__name__).warning(message, script)


@cache
def _pdf_font(path: str) -> SharedFont | None:
    try:
        font = SharedFont(f"System-{next(_numbers)}", path)
    except Exception:
        # It has PostScript outlines, forbids embedding or is damaged. ReportLab has no one error for these.
        return None
    pdfmetrics.registerFont(font)
    return font


@cache
def _chart_family(path: str) -> str:
    # Matplotlib's own list of fonts is stored, and lacks those that were installed after it.
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name


def _files_with(char: str) -> Iterator[str]:
    return (path for path in _system_files() if _characters_in(path) >> ord(char) & 1)


@cache
def _system_files() -> list[str]:
    """List the installed fonts. The largest come first: they cover the most, so one word gets one font."""
    installed = [path for path in map(Path, font_manager.findSystemFonts()) if path.is_file()]
    fit = [path for path in installed if not any(word in path.name.lower() for word in UNSUITABLE)]
    return [str(path) for path in sorted(fit, key=lambda path: (-path.stat().st_size, path))]


@cache
def _characters_in(path: str) -> int:
    """Return a bit for each character of an upright, regular font. With hundreds of fonts, sets would be large."""
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return 0
    if not font.scalable or font.style_flags.value:
        return 0
    codes = font.get_charmap()
    bits = bytearray(max(codes, default=0) // 8 + 1)
    for code in codes:
        bits[code // 8] |= 1 << code % 8
    return int.from_bytes(bits, "little")
