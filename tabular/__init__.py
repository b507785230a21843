"""Spreadsheets, and dates and ratings as people type them. No Django."""
