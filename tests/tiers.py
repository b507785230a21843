"""The pytest plugin that divides the tests into two tiers.

    python3 run.py test           the quick tier, and then a note of what it left out
    python3 run.py test --slow    the rest
    python3 run.py test --all     both

If you choose tests yourself, with a path, `-k` or `-m`, all that you chose are run.
"""

from collections import Counter

import pytest
from hypothesis import is_hypothesis_test

# A test is slow if it starts a browser or a process, or empties every table when it ends.
SLOW_FIXTURES = {"live_server", "product", "transactional_db"}
# pytest-django refuses a query from a test that has none of these and no `django_db` mark.
DATABASE_FIXTURES = {"db", "transactional_db", "live_server", "django_db_setup"}
# How many slow tests of each sort the quick tier left out.
LEFT_OUT = pytest.StashKey[dict]()


def pytest_addoption(parser):
    group = parser.getgroup("tiers", "the two tiers of tests")
    group.addoption("--all", dest="tier", action="store_const", const="all", help="run the slow tests too")
    group.addoption("--slow", dest="tier", action="store_const", const="slow", help="run only the slow tests")


def chosen_tier(config):
    options = config.option
    if options.tier:
        return options.tier
    if options.file_or_dir or options.keyword or options.markexpr:
        return "all"
    if config.getoption("lf", default=False) and config.cache.get("cache/lastfailed", None):
        return "all"
    return "quick"


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        add_marks(item)
    # Here `-m` and `-k` select, by those marks too.
    yield
    slow = [item for item in items if item.get_closest_marker("slow")]
    quick = [item for item in items if not item.get_closest_marker("slow")]
    tier = chosen_tier(config)
    if tier == "quick":
        items[:] = quick
        config.hook.pytest_deselected(items=slow)
        note_left_out(config, slow)
    elif tier == "slow":
        items[:] = slow
        config.hook.pytest_deselected(items=quick)


def add_marks(item):
    """Add the marks that follow from what a test uses."""
    if SLOW_FIXTURES.intersection(item.fixturenames) or is_hypothesis_test(item.obj):
        item.add_marker(pytest.mark.slow)
    uses_database = DATABASE_FIXTURES.intersection(item.fixturenames) or item.get_closest_marker("django_db")
    if uses_database and "browse" not in item.fixturenames and not item.get_closest_marker("one_database"):
        item.add_marker(pytest.mark.database)


def sort_of(item):
    """Return what a slow test does, in words that follow a count."""
    folder = item.path.parent.name
    if "browse" in item.fixturenames:
        return "in a browser (they need Chromium)"
    if "product" in item.fixturenames or folder == "releases":
        return "of commands, servers, backups and upgrades in processes of their own (some need PostgreSQL)"
    if folder == "access":
        return "of who may read and write at every route"
    if folder == "lifestats":
        return "of the statistics, mostly by simulation"
    return "of large files, generated input and other long cases"


def note_left_out(config, items):
    config.stash[LEFT_OUT] = dict(Counter(sort_of(item) for item in items))
    if hasattr(config, "workeroutput"):
        config.workeroutput["left_out"] = config.stash[LEFT_OUT]


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    """In a parallel run only the workers collect tests, so take the counts from one of them."""
    output = getattr(node, "workeroutput", {})
    if "left_out" in output:
        node.config.stash[LEFT_OUT] = output["left_out"]


def pytest_unconfigure(config):
    """Say what was left out. This hook comes after pytest's own last line."""
    left_out = Counter(config.stash.get(LEFT_OUT, {}))
    terminal = config.pluginmanager.get_plugin("terminalreporter")
    if not left_out or not terminal or hasattr(config, "workeroutput"):
        return
    terminal.write_line(f"\nThis was the quick tier. It left out {left_out.total()} slow tests:")
    for sort, count in left_out.most_common():
        terminal.write_line(f"{count:6} {sort}")
    terminal.write_line("`python3 run.py test --slow` runs those, and `python3 run.py test --all` runs every test.")
