"""The page and the command that add earlier units. They are here because an addition is recorded as an import."""
