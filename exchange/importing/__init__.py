"""Import a utility's own spreadsheets. The pages and the `load` command use the same code."""
