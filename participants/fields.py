"""Released migrations import this field from here."""

from core.fields import PartialDateField

__all__ = ["PartialDateField"]
