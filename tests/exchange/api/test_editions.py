import json

import pytest
from django.urls import reverse

from reports.models import Edition
from tests.support import command, load


def publish_an_edition():
    for name in ("East", "West", "Middle"):
        command("org", "add", name, "--kind", "utility", "--records-from", "1950")
        makers = ("Acme", "Bolt", "Coil")
        load(
            "population", name, [{"manufacturer": m, "serial": name, "h_kv": 230, "in_service": "1980"} for m in makers]
        )
        command("returns", "confirm", name, "--through", "1999")
    command("edition", "publish", "--from", 1990, "--to", 1999)
    return Edition.objects.get()


@pytest.mark.slow
def test_an_edition_reads_as_its_download_until_it_is_withdrawn(api_as, signed_in):
    edition, maker = publish_an_edition(), api_as("maker")
    (listed,) = maker.get("editions").json()
    assert (listed["id"], listed["first"], listed["last"]) == (str(edition.uid), "1990-01", "1999-12")
    read = maker.get(f"editions/{edition.uid}")
    download = signed_in("maker").get(reverse("edition_download", args=[edition.uid, "json"]))
    assert read.json() == json.loads(download.getvalue()) | listed
    # Nine units for ten years.
    assert read.json()["example1"]["total"]["service_years"] == 90 and "Middle" not in read.text
    Edition.objects.update(withdrawn=True)
    assert (maker.get("editions").json(), maker.get(f"editions/{edition.uid}").status_code) == ([], 404)
