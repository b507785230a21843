"""Find the code pages that a text file could be in, when it is not Unicode."""

import re
import unicodedata
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

# Of equally plausible pages, the earlier one is chosen.
_LATIN = {
    "windows-1252": "Windows-1252 (Western European)",
    "mac-roman": "Mac Roman",
    "windows-1250": "Windows-1250 (Central European)",
    "cp850": "DOS 850",
}
_OTHER = {
    "gb18030": "GBK (Simplified Chinese)",
    "cp932": "Shift JIS (Japanese)",
    "cp949": "EUC-KR (Korean)",
    "cp950": "Big5 (Traditional Chinese)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp874": "Windows-874 (Thai)",
}
# Each two-byte code page keeps its everyday characters together. These are their codes.
_EVERYDAY = {
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6].",
}
_SAMPLE_BYTES = 16384
_SAMPLE_LINES = 20_000
_SAMPLE_WORDS = 3
# With fewer bytes outside ASCII than this, the statistics of a language say nothing.
_ENOUGH = 24
# A page is a candidate if its share of odd characters is at most this much above the best page's.
_MARGIN = 0.3


class Candidate(NamedTuple):
    encoding: str  # A name that `decode` takes.
    label: str
    sample: str  # Some words of the file, as they read in this encoding.


def candidates(data: bytes, fits: Callable[[str], bool]) -> tuple[Candidate, ...]:
    """Return each plausible reading of the file, the best first. `fits` says whether a page can decode all of it."""
    every = (match[0] for match in re.finditer(rb"[^\r\n]+", data))
    lines = b"\n".join(islice((line for line in every if not line.isascii()), _SAMPLE_LINES))
    # These separators are never the second byte of a character.
    words = dict.fromkeys(word for word in re.split(rb'[ \t\n,;"<>]', lines) if not word.isascii())
    sample = b" ".join(words)[:_SAMPLE_BYTES]
    texts = {page: sample.decode(page, "ignore") for page in _LATIN | _OTHER}
    oddness = {page: _oddness(text, page) for page, text in texts.items()}
    ranked = sorted(oddness, key=oddness.__getitem__)
    least = oddness[next(filter(fits, ranked))]
    pages = [page for page in ranked if oddness[page] <= least + _MARGIN and fits(page)]
    if pages[0] in _OTHER and len(re.findall(rb"[\x80-\xff]", sample)) >= _ENOUGH:
        # Not at the top: few files need it, and every command would load it as it starts.
        from charset_normalizer import from_bytes

        if likeliest := from_bytes(lines, cp_isolation=[page for page in pages if page in _OTHER]).best():
            pages.sort(key=lambda page: page != likeliest.encoding)
    readings: dict[str, str] = {}
    for page in pages:
        readings.setdefault(texts[page], page)
    split = [text.split(" ") for text in readings]
    # Show the words on which the readings differ.
    telling = [at for at, same in enumerate(zip(*split, strict=False)) if len(set(same)) > 1][:_SAMPLE_WORDS] or [0]
    return tuple(
        Candidate(page, (_LATIN | _OTHER)[page], " ".join(shown[at][:20] for at in telling))
        for page, shown in zip(readings.values(), split, strict=True)
    )


def _oddness(text: str, page: str) -> float:
    """Return the share of the characters outside ASCII that are unlikely where they stand."""
    odd = [
        _odd_latin(before, char, after) if page in _LATIN else _odd_other(before, char, after, page)
        for before, char, after in zip(f" {text}", text, f"{text[1:]} ", strict=False)
        if not char.isascii()
    ]
    return sum(odd) / len(odd) if odd else 1


def _odd_latin(before: str, char: str, after: str) -> float:
    """Odd are symbols in a word, capitals inside one, and a run of such characters, as other scripts give."""
    if not before.isascii() and not after.isascii():
        return 1
    if unicodedata.category(char) == "Lu":
        return before.islower() or (before.isalpha() and after.islower())
    if char.isalpha():
        return 0.5 if not before.isascii() and after == " " else 0
    if not (before.isascii() and after.isascii()):
        return 1
    if char in "’´–—·×±°\u00a0\u00ad":
        return 0
    return 1 if before.isalpha() and after.isalpha() else 0.1


def _odd_other(before: str, char: str, after: str, page: str) -> float:
    """Odd are symbols, rare characters, and letters joined to lower-case Latin ones or standing alone."""
    if any(neighbour.isascii() and neighbour.islower() for neighbour in (before, after)):
        return 1
    alone = before.isascii() and after.isascii()
    if page in _EVERYDAY:
        if page == "cp932" and "ｦ" <= char <= "ﾟ":
            return 0.25 + 0.4 * alone  # Half-width katakana, which any other page's bytes also give.
        everyday = re.fullmatch(_EVERYDAY[page], char.encode(page, "replace"), re.DOTALL)
        return (0 if everyday else 0.5) + 0.4 * alone
    if unicodedata.category(char)[0] not in "LM" or unicodedata.name(char, "").startswith("LATIN"):
        return 1
    return max(alone, char.isupper() and before.islower())
