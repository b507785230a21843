"""Laboratory oil results, the status that they give a unit, and the fleet's watch list."""
