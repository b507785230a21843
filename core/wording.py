"""How a sentence counts things and lists them. `core.digits` writes its other numbers."""

from collections.abc import Sequence

MAX_LISTED = 4


def counted(count: int, noun: str, plural: str = "") -> str:
    """Write a number with its noun: "1 unit", "1,200 units". Give `plural` where adding an s is wrong."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"


def listed(names: Sequence[str], limit: int | None = MAX_LISTED, *, total: int | None = None) -> str:
    """Join names with commas and "and". After `limit` names, the rest are counted: "A, B, C, D and 16 more".

    Give `total` if `names` holds only the first few. Never put a count of your own among the names.
    """
    shown = list(names[:limit])
    unnamed = (len(names) if total is None else total) - len(shown)
    if unnamed > 0:
        shown.append(f"{unnamed:,} more")
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"
