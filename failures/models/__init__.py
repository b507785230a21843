from failures.models.event import Event
from failures.models.failure import Failure, FailureTick

__all__ = ["Event", "Failure", "FailureTick"]
