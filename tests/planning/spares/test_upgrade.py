import json
import zipfile

import pytest

from tests.support import ROOT

BACKUP = ROOT / "tests" / "operations" / "releases" / "0.2.0.zip"
READ = """
import json
from planning.spares.models import Group
print(json.dumps(list(Group.objects.order_by("pk").values_list("on_hand", "on_order"))))
"""


@pytest.mark.slow
def test_a_stock_typed_in_0_2_0_is_kept(on_each_database):
    with zipfile.ZipFile(BACKUP) as backup:
        lines = backup.read("tables/spares_group.jsonl").decode().splitlines()
    # The column of `on_hand` in that release's table.
    typed = [json.loads(line)[12] for line in lines]
    assert typed[:2] == [2, 3]
    on_each_database.run("restore", BACKUP)
    printed = on_each_database.run("shell", "--command", READ).stdout
    assert json.loads(printed.splitlines()[-1]) == [[number, 0] for number in typed]
