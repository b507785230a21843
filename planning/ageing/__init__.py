"""Thermal ageing of paper insulation, and lifetimes (Franzén and Karlsson)."""
