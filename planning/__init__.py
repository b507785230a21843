"""Decisions from the records: spares, and which unit to attend to next."""
