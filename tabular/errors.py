"""What the readers raise. Every message names the cause and the remedy, and can be shown to a user as it is."""


class CellError(ValueError):
    """One value cannot be read. The caller adds the row, column and value."""


class AmbiguousError(CellError):
    """One value has two readings, and nothing says which is meant."""


class FileError(ValueError):
    """A whole file cannot be read."""
