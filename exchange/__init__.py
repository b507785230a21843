"""Importing and exporting records; the REST API."""
