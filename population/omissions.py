"""The reasons why service or a failure is left out of a report (rule 13). Each omission has exactly one reason."""

from django.db.models import TextChoices


class Omission(TextChoices):
    """The reasons, in order of precedence. Those with the same name as an `Exclusion` are stored in the ledger."""

    OUTSIDE_PERIOD = "outside_period", "Outside the report’s period"
    DEFECT = "defect", "Defect, not a failure"
    FORCED_OUTAGE = "forced_outage", "Forced outage: these are rated in the other reports"
    SCHEDULED_OUTAGE = "scheduled_outage", "Scheduled outage: only forced outages are rated"
    PENDING_TRANSFER = "pending_transfer", "Transfer not yet settled"
    OUT_OF_SCOPE = "out_of_scope", "Unit is out of the standard’s scope"
    OVERLOADED = "overloaded", "Unit is marked as overloaded"
    UNMENDED = "unmended", "A cell that decides counting is still to be mended"
    UNTANKED = "untanked", "After being untanked by someone other than its maker"
    DURING_INSTALLATION = "during_installation", "Discovered during installation"
    NOT_INSTALLED = "not_installed", "No service on record at the time"
    DEENERGIZED = "deenergized", "De-energized for more than three months"
    NOT_OBSERVED = "not_observed", "Before this unit’s failures were recorded"
    MVA_NOT_STATED = "mva_not_stated", "No MVA rating on record"
    OUTSIDE_MVA_RANGE = "outside_mva_range", "Outside the MVA range"
    OUTSIDE_WINDOW = "outside_records_window", "Outside the utility’s records window"
    AGE_UNKNOWN = "age_unknown", "Age unknown, as for an earlier unit"
    PAST_AGE = "past_age_cut_off", "At or past the age cut-off"
    NO_IN_SERVICE_DATE = "no_in_service_date", "No in-service date"
