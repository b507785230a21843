"""Parse a vector group, such as Dyn11, into the connection of each winding (IEC 60076-1, clause 7)."""

import re

from tabular.errors import CellError
from tabular.words import plain, tidy

# An auto-connected winding shares the wye of the winding before it. "I" is a single-phase winding.
_CONNECTIONS = {"d": "Delta", "y": "Wye", "z": "Zigzag", "a": "Wye", "i": ""}
_WINDING = re.compile(r"(auto|[yza]n?|d|iii|in?)(1[01]|0?\d)?")
_WORDS = {"delta": "d", "δ": "d", "∆": "d", "wye": "y", "star": "y", "zigzag": "z"}
_UNREADABLE = "This is not a vector group. Write it as in Dyn11 or YNyn0d1."


def read_vector_group(text: str) -> tuple[str, ...]:
    """Return "Delta", "Wye", "Zigzag" or "" for each winding, from the highest voltage down.

    N says that the neutral is brought out, not that it is grounded. So YN is a plain wye.
    """
    if re.match(r"[dyz]n?\d*[DYZ]", tidy(text)):
        raise CellError("Write the winding with the highest voltage first, as in YNd1.")
    letters = re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], plain(text))
    letters = re.sub(r"(?<!\d)[ ,./()+-]+|[ ,./()+-]+(?!\d)", "", letters)
    windings = list(_WINDING.finditer(letters))
    if not 2 <= len(windings) <= 4 or "".join(winding[0] for winding in windings) != letters:
        raise CellError(_UNREADABLE)
    first, *others = windings
    if first[2] or first[1][0] == "a" or (first[1][0] == "d" and others[0][1][0] == "a"):
        raise CellError(_UNREADABLE)
    kinds = [winding[1][0] for winding in windings]
    if "i" in kinds:
        return tuple("" if kind == "a" else _CONNECTIONS[kind] for kind in kinds)
    for winding in others:
        # A wye is an odd number of hours away from a delta or a zigzag, and an even number from another wye.
        if winding[2] and int(winding[2]) % 2 != ((first[1][0] == "y") != (winding[1][0] in "ya")):
            raise CellError("These connections cannot have this clock number. Check the nameplate.")
    return tuple(_CONNECTIONS[kind] for kind in kinds)
