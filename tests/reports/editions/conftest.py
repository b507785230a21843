import pytest

from tests.support import command, load


@pytest.fixture
def pool(cast):
    """Three utilities, each with a unit of each of three makers at 115, 230 and 345 kV since 1980, confirmed to 1999.

    North alone has a 765 kV unit. Each utility had one 115 and one 230 kV failure, and North's 765 failed twice.
    """
    command("org", "add", "East", "--kind", "utility", "--records-from", "1950")
    for utility in ("North", "South", "East"):
        units = [
            {"manufacturer": maker, "serial": f"{utility}{kv}", "h_kv": kv, "mva": 100, "in_service": "1980"}
            for maker in ("Acme", "Bolt", "Coil")
            for kv in (115, 230, 345)
        ]
        # A late start makes 345 kV the class with least service.
        units = [each | {"in_service": "1992"} if each["h_kv"] == 345 else each for each in units]
        load("population", utility, units)
        failures = [
            {"serial": f"{utility}{kv}", "failure_date": "1995", "reason": 1, "locations": 5} for kv in (115, 230)
        ]
        load("failures", utility, failures)
        command("returns", "confirm", utility, "--through", "1999")
    load("population", "North", [{"serial": "big", "h_kv": 765, "mva": 500, "in_service": "1980"}])
    load("failures", "North", [{"serial": "big", "failure_date": year, "reason": 1} for year in (1991, 1997)])
