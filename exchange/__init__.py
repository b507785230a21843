"""Loading records from files."""
