"""Actions: what someone has to do about a unit, by when, and how it ended."""
