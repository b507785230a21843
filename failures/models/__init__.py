from failures.models.attachment import Attachment
from failures.models.concurrence import Concurrence, ConcurrenceTick
from failures.models.event import Event
from failures.models.failure import Failure, FailureTick

__all__ = ["Attachment", "Concurrence", "ConcurrenceTick", "Event", "Failure", "FailureTick"]
