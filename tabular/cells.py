"""String types that mark workbook cells which held a number or an error instead of text."""


class NumberCell(str):
    """A number from a workbook. It always uses a decimal point, even if the file's text cells use a comma."""

    __slots__ = ()


class ErrorCell(str):
    """An error such as #REF!, or a formula that was saved without its value."""

    __slots__ = ()


UNCALCULATED = ErrorCell("#UNCALCULATED!")
