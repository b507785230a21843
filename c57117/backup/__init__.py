"""Back up and restore an installation as one archive, on either database. docs/operations.md has the format."""
