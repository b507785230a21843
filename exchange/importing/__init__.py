"""Loading a utility’s own spreadsheets. The pages and the `load` command share all of it."""
