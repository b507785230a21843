"""The link from a Form 2 to the sisters of its unit."""

from failures.failure_panels import FailurePanel

FAILURE_PANELS = [FailurePanel(transformer="reports/sisters.html")]
