"""Reliability statistics for fleets of transformers. This package is public, and does not use Django.

The functions take numbers or arrays, and most of them return frozen dataclasses. docs/lifestats.md has examples.
"""
