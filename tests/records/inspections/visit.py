"""Uses the pages and the API as an engineer, a rival and a manufacturer, and prints what they saw as JSON."""

import json

from django.test import Client

from exchange.models import Token
from participants.models import User
from population.models import Unit
from tests.records.inspections.models import Inspection
from tests.support import words


def main():
    unit, loaded = Unit.objects.get(), Inspection.objects.get()
    paths = {
        "home": "/",
        "list": "/inspections/?q=ladder&sort=leak",
        "unit": unit.get_absolute_url(),
        "edit": f"/inspections/{loaded.uid}/edit/",
        "exports": "/export/",
        "file": "/export/inspections.csv",
        "api_list": "/api/v1/inspections/?sort=inspected",
        "api_one": f"/api/v1/inspections/{loaded.uid}/",
        "schema": "/api/v1/schema/",
    }
    seen = {}
    for user in User.objects.order_by("pk"):
        token = {"Authorization": f"Bearer {Token.issue(user, 'test')}"}
        client = Client(headers={"Host": "localhost", **token})
        client.force_login(user)
        typed = {"inspected": "2002-02", "leak": "1", "remark": "Typed ladder"}
        sent = {"unit": str(unit.uid), "inspected": "2003-03", "leak": "Weeping", "remark": "Sent"}
        writes = [
            client.post(f"/units/{unit.uid}/inspections/new/", typed),
            client.post("/api/v1/inspections/", sent, "application/json"),
            client.post(paths["edit"], {"version": 1, "inspected": "2001-01", "leak": "2", "remark": "Rusty ladder"}),
        ]
        seen[user.username] = {"writes": [each.status_code for each in writes]}
        for name, path in paths.items():
            response = client.get(path)
            text = response.getvalue().decode() if response.streaming else words(response)
            seen[user.username][name] = {"status": response.status_code, "text": text}
    print(json.dumps(seen))
