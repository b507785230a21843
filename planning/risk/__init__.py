"""The risk list, one unit's risk, and the checks of both against a utility's failures."""
