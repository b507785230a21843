"""Assessments of condition, a utility's risk parameters, and the tables of EPRI report 1012503."""
