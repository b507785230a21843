"""Management commands that concern the whole installation, and the subcommands of `calc`."""
