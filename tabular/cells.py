"""Workbook cells that held something other than text."""


class NumberCell(str):
    """A number, written with a decimal point whatever mark the file's text uses."""

    __slots__ = ()


class ErrorCell(str):
    """An error such as #REF!, or a formula that was saved without its value."""

    __slots__ = ()


UNCALCULATED = ErrorCell("#UNCALCULATED!")
