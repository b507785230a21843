"""Ways to preview and publish editions of the `pool` fixture."""

import json

from reports.models import Edition
from tests.support import command, load

PERIOD = ("--from", "1990", "--to", "1999")
NEW = "/editions/new/?from=1990&to=1999"


def preview(*args):
    return json.loads(command("edition", "preview", "--format", "json", *PERIOD, *args)[0])


def messages(*args):
    return command("edition", "preview", *PERIOD, *args)[1]


def publish(*args):
    command("edition", "publish", *PERIOD, *args)
    return Edition.objects.order_by("pk").last()


def withheld(*args):
    return [row["group"] for row in preview(*args)["example1"]["rows"] if row["withheld"]]


def add_units(utility, kv, makers=("Acme", "Bolt", "Coil"), since="1980"):
    rows = [
        {
            "manufacturer": maker,
            "serial": f"{utility} {kv} {since} {place}",
            "h_kv": kv,
            "mva": 100,
            "in_service": since,
        }
        for place, maker in enumerate(makers)
    ]
    load("population", utility, rows)
