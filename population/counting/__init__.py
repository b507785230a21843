"""The counting rules of docs/counting.md as pure functions. They use no Django, no database and no current date."""
