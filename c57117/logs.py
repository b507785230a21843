"""Logging filters."""

import logging


class HideClientErrorTracebacks(logging.Filter):
    """Log 4xx responses without a traceback. They are normal refusals, not errors in the program."""

    def filter(self, record: logging.LogRecord) -> bool:
        if 400 <= getattr(record, "status_code", 0) < 500:
            record.exc_info = None
        return True
