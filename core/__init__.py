"""Plumbing that knows nothing of transformers: fields, view helpers, command bases, upgrades and database errors."""
