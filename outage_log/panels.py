"""The outage log's part of a Form 2's page."""

from failures.failure_panels import FailurePanel

FAILURE_PANELS = [FailurePanel(after_report="outage_log/of_failure.html")]
