"""Exports, the blank workbook and printable forms."""
