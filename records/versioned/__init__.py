"""Editing, with history, a record that belongs to a utility and not to a unit, such as a spares group.

Subclass `models.UtilityRecord` and `forms.UtilityRecordForm`, and call the functions in `views` from your own views.
They handle permission, locking, double submits, stale pages, deleting and restoring. `planning.spares` is an example.
"""
