"""Keeps text from running as a formula in a spreadsheet, in a way that can be undone."""

import re

# Apostrophes are looked past so that text which already seems guarded gets a guard of its own.
_RISKY = re.compile(r"[\s\x00-\x1f\ufeff']*[=+\-@\t\r＝＋－＠]")
_EXCEL_TEXT = re.compile(r'="((?:[^"]|"")*)"')


def guard(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) else text


def unguard(cell: str) -> str:
    """The text behind our guard, or behind the ="00417" that keeps leading zeros in Excel."""
    if cell.startswith("'") and _RISKY.match(cell, 1):
        return cell[1:]
    if found := _EXCEL_TEXT.fullmatch(cell):
        return found[1].replace('""', '"')
    return cell
