"""Which unit next? The risk list, one unit's risk, and their checks against a utility's own failures.

A unit's chance of failing is decided in `chances`. Every other module here only ranks, costs or shows it.

- `unit_table`: a utility's units at risk, with what their assessments say.
- `chances`: each unit's chance, from the fleet model or from EPRI's published hazard.
- `risk_list` and `unit_risk`: those chances for the fleet, and for one unit.
- `aspects` and `file_ranking`: ranking by weighted aspects, which uses no chance.
- `calibration` and `evidence`: whether the published hazard, and the utility's tests, agree with its failures.

The methods are those of EPRI report 1012503, and of Franzén and Karlsson, chapter 5.
"""
