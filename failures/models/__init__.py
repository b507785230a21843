from failures.models.attachment import Attachment
from failures.models.concurrence import Concurrence, ConcurrenceTick
from failures.models.event import Event
from failures.models.failure import Failure, FailureTick
from failures.models.unit_replacement import UnitReplacement

__all__ = ["Attachment", "Concurrence", "ConcurrenceTick", "Event", "Failure", "FailureTick", "UnitReplacement"]
