"""The mathematics: numbers in, frozen dataclasses out. No Django."""
