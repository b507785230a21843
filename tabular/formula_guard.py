"""Stop a spreadsheet from running exported text as a formula, and restore the text on import."""

import re

# Leading apostrophes are skipped, so text that already starts with one gets another, and `unguard` restores it exactly.
_RISKY = re.compile(r"[\s\x00-\x1f\ufeff']*[=+\-@\t\r＝＋－＠]")
_EXCEL_TEXT = re.compile(r'="((?:[^"]|"")*)"')


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet could run as a formula."""
    return f"'{text}" if _RISKY.match(text) else text


def unguard(cell: str) -> str:
    """Remove the apostrophe that `guard` added. Also unwrap ="00417", which keeps leading zeros in Excel."""
    if cell.startswith("'") and _RISKY.match(cell, 1):
        return cell[1:]
    if match := _EXCEL_TEXT.fullmatch(cell):
        return match[1].replace('""', '"')
    return cell
