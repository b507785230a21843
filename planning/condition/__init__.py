"""Condition, hazard, costs and the ranked fleet (EPRI report 1012503; Franzén and Karlsson, chapter 5)."""
