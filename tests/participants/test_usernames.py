import hashlib
import json

import pytest
from django.db import IntegrityError

from participants.forms import AccountForm
from participants.models import User
from tests.c57117.test_backup import rewritten
from tests.participants.support import NEWCOMER, sign_in, who
from tests.support import PASSWORD, ROOT

FIND = """
from participants.models import User
print(User.objects.count())
for name in ("Émile", "émile", "ÉMILE"):
    (user := User.objects.get_by_natural_key(name)).save()
    print(user.username)
"""


def test_a_name_is_the_same_in_any_case_of_any_script(db):
    user = User(username="Émile", role="admin")
    user.set_password(PASSWORD)
    user.save()
    assert who(sign_in("éMILE").client) == "Émile"
    assert AccountForm(NEWCOMER | {"username": "émile"}).errors["username"] == ["This username is taken."]
    with pytest.raises(IntegrityError):
        User.objects.create(username="émile", role="admin")


def test_names_that_clashed_in_release_0_1_0_keep_their_accounts(on_each_database, tmp_path):
    """A restore loads that release's schema, and then upgrades it."""

    def clash(members):
        table, manifest = "tables/participants_user.jsonl", json.loads(members["manifest.json"])
        rows = [json.loads(line) for line in members[table].splitlines()]
        place = manifest["tables"]["participants_user"]["columns"].index("username")
        rows[0][place], rows[1][place] = "Émile", "émile"
        members[table] = "".join(json.dumps(row) + "\n" for row in rows).encode()
        manifest["sha256"][table] = hashlib.sha256(members[table]).hexdigest()
        members["manifest.json"] = json.dumps(manifest)

    rewritten(ROOT / "tests/operations/releases/0.1.0.zip", tmp_path / "clash.zip", clash)
    on_each_database.run("restore", tmp_path / "clash.zip")
    assert on_each_database.python(FIND).split() == ["6", "Émile", "émile", "Émile"]
