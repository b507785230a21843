"""The exceptions that the readers raise. Each message gives the cause and the remedy, and can be shown to a user."""


class CellError(ValueError):
    """One value cannot be read. The caller adds the row, column and value."""


class AmbiguousError(CellError):
    """A value has two possible meanings, and nothing shows which one is intended."""


class FileError(ValueError):
    """A whole file cannot be read."""
