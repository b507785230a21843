"""How many spare transformers a group needs (Kogan, Roeger and Tipton)."""
