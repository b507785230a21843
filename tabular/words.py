"""Normalise text, and recognise blanks and yes/no answers as people type them."""

import re
import unicodedata

from tabular.errors import CellError

_INVISIBLE = dict.fromkeys(map(ord, "\0\xad\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—―−﹣"), ord("-"))
_ASCII = _FULL_WIDTH | _DASHES | {ord("’"): ord("'"), ord("⁄"): ord("/"), ord("∕"): ord("/")}

# These are compared with their punctuation, because "N-A" may be a real name. "none" is an answer, not a blank.
_BLANKS = {"n/a", "na", "n.a", "n. a", "#n/a", "<na>", "n/d", "n.d", "s/d", "k.a", "k. a", "null", "\\n", "nan"}
_BLANKS |= {"tbd", "t.b.d", "tba", "tbc", "unk", "unknown", "not known", "not available", "not applicable"}
_BLANKS |= {"no data", "blank", "not recorded", "not stated", "n/k"}
# Spanish, Portuguese, French and German, without accents.
_BLANKS |= {"desconocido", "desconocida", "se desconoce", "sin dato", "sin datos", "sin informacion", "s/i"}
_BLANKS |= {"no aplica", "no disponible", "no registra", "no se sabe", "por definir", "#n/d"}
_BLANKS |= {"desconhecido", "desconhecida", "sem dados", "sem informacao", "nao informado", "nao informada", "n/i"}
_BLANKS |= {"nao se aplica", "nao disponivel", "nao consta"}
_BLANKS |= {"inconnu", "inconnue", "non renseigne", "non renseignee", "non disponible", "non communique", "sans objet"}
_BLANKS |= {"n/c", "s/o", "unbekannt", "nicht bekannt", "keine angabe", "keine angaben", "entfallt", "#nv"}

_YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "x", "✓", "✔", "☑", "sí", "si", "sim", "oui", "ja"}
# "O" is left out: it could be "oui", or the opposite of a cross.
_YES |= {"s", "j", "v"}
_YES |= {"verdadero", "verdadeiro", "vrai", "wahr"}
_NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "☐", "não", "nao", "non", "nein", "falso", "faux", "falsch"}


def fold(text: str) -> str:
    """Return a key for comparing names. It ignores case, spacing and punctuation, but not accents."""
    if text.isascii():
        return "".join(filter(str.isalnum, text.lower()))
    # People sometimes type ´ for an apostrophe. Remove it first, or NFKC would turn it into a combining accent.
    text = unicodedata.normalize("NFKC", text.replace("´", "")).casefold()
    kept = "".join(char for char in text if unicodedata.category(char)[0] in "LNM")
    return unicodedata.normalize("NFKC", kept)


def tidy(text: str) -> str:
    """Return the text on one line, with single spaces and no invisible characters."""
    if not text.isascii() or "\0" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def plain(text: str) -> str:
    """Tidy the text, make it lower case, and convert dashes and full-width characters to ASCII.

    Unlike NFKC normalisation, this never turns 10² into 102.
    """
    text = tidy(text).lower()
    return text if text.isascii() else text.translate(_ASCII)


def unaccented(text: str) -> str:
    """Return `plain` text without its accents."""
    text = plain(text)
    if text.isascii():
        return text
    return "".join(char for char in unicodedata.normalize("NFD", text) if not unicodedata.combining(char))


def words_of(heading: str) -> list[str]:
    """Split a heading such as `DownMin` or `outage_hrs` into unaccented words in lower case."""
    return re.findall(r"[a-z]+", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", heading)))


def is_blank(text: str) -> bool:
    """Return whether the cell is empty, or has a word such as "n/a" that means no value."""
    word = unaccented(text).strip("-_?.()[] ")
    return not word or word in _BLANKS


def read_flag(text: str) -> bool:
    word = plain(text).removesuffix(".")
    if word not in _YES and word not in _NO:
        raise CellError("This is neither yes nor no. Write yes or no.")
    return word in _YES
