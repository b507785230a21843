"""General code that knows nothing of transformers: fields, view helpers, base commands, upgrades, database errors."""
