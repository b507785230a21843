"""Shared code for management commands."""
