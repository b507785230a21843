import logging


class HideClientErrorTracebacks(logging.Filter):
    """A 4xx is the product at work, not a fault in it, so its line needs no traceback."""

    def filter(self, record: logging.LogRecord) -> bool:
        if 400 <= getattr(record, "status_code", 0) < 500:
            record.exc_info = None
        return True
