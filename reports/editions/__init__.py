"""The pool's published editions, and the returns in which utilities confirm that their records are complete."""
