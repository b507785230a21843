"""The records that have changed since a cursor, for a program that keeps a copy of them."""
