"""The counting rules of docs/counting.md as pure functions. No Django, no database, no clock."""
