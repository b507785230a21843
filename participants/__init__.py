"""Organisations, accounts, roles, visibility and the history of changes."""
