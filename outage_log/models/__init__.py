from outage_log.models.entry import LoggedOutage
from outage_log.models.rule import Rule

__all__ = ["LoggedOutage", "Rule"]
