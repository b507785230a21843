"""Form 2 (C57.117, Figure 2 and 7.2), and each side's part of a concurrence.

The items themselves are the fields of `Failure` and `Concurrence`.
"""

from failures.models import Concurrence, Failure
from records.items import Group, Layout

FORM_2 = Failure.layout

INVITING = Layout((Group("Invitation", (Concurrence.layout["invitation"],)),))

_own_view = (Concurrence.layout["causes"], Concurrence.layout["comment"])
ANSWERING = Layout((Group("Your view", _own_view, "To dispute, tick the causes as you see them and say why."),))
