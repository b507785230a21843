"""A synthetic pool: invented utilities, makers and transformers, entered through the ordinary write path."""
