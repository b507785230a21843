"""What the home page says. Each figure comes from the report or the plan that owns it."""
