"""One archive that holds an installation, whichever database it uses. docs/operations.md has its format."""
