"""The verdicts that a log entry can get."""

from django.db.models import IntegerChoices

from records.choices import also_read


@also_read(
    FORCED=["forced", "forced outage"],
    SCHEDULED=["scheduled", "scheduled outage"],
    EXTERNAL=["external", "external fault"],
    PROTECTION=["protection"],
    PLANNED=["planned", "planned work"],
    NOT_A_FAILURE=["other", "not a failure"],
)
class Verdict(IntegerChoices):
    """The first three have the numbers of Form 2's item 7."""

    FORCED = 1, "Failure with forced outage"
    SCHEDULED = 2, "Failure with scheduled outage"
    DEFECT = 3, "Defect"
    EXTERNAL = 4, "Not a failure: external fault"
    PROTECTION = 5, "Not a failure: protection"
    PLANNED = 6, "Not a failure: planned work"
    NOT_A_FAILURE = 7, "Not a failure: other"


# The verdicts that have a Form 2.
REPORTED = {"forced": Verdict.FORCED, "scheduled": Verdict.SCHEDULED, "defect": Verdict.DEFECT}
# The others, by the word for why the entry is no failure of the transformer.
DISMISSED = {
    "external": Verdict.EXTERNAL,
    "protection": Verdict.PROTECTION,
    "planned": Verdict.PLANNED,
    "other": Verdict.NOT_A_FAILURE,
}

NOT_A_FAILURE = "not-a-failure"


def word_for(verdict: int) -> str:
    """Return the verdict as commands name it. The four reasons for "not a failure" have one word."""
    return next((word for word, reported in REPORTED.items() if reported == verdict), NOT_A_FAILURE)


# For the review queue: each verdict's key, its short name and what it means. C57.117 defines the first three in 2.4
# to 2.6.
GUIDE = {
    Verdict.FORCED: (
        "f",
        "Forced",
        "It failed, and had to come out at once: it tripped, or was switched out in haste.",
    ),
    Verdict.SCHEDULED: ("s", "Scheduled", "It failed, and had to come out, but you could choose when."),
    Verdict.DEFECT: ("d", "Defect", "Something was wrong that could be put right with the unit still in service."),
    Verdict.EXTERNAL: (
        "e",
        "External fault",
        "The fault was on a line, a bus or a breaker, and the unit was unharmed.",
    ),
    Verdict.PROTECTION: ("p", "Protection", "A relay tripped a sound unit."),
    Verdict.PLANNED: ("w", "Planned work", "Maintenance, testing or building work, with nothing failed."),
    Verdict.NOT_A_FAILURE: ("o", "Other", "Any other outage of a sound unit."),
}
