"""The pool’s published editions, and the returns that say how far each utility’s records can be counted."""
