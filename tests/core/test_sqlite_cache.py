from concurrent.futures import ThreadPoolExecutor

from core.sqlite_cache import SqliteCache


def test_entries_are_shared_until_they_expire_or_are_deleted(tmp_path):
    one, other = (SqliteCache(str(tmp_path / "cache"), {}) for _ in range(2))
    one.set("kept", [1.5], None)
    one.set("expired", 1, -1)
    assert (other.get("kept"), other.get("expired", "gone")) == ([1.5], "gone")
    assert (other.add("kept", 2), other.add("expired", 2), one.get("expired")) == (False, True, 2)
    assert one.touch("expired", -1) and not other.has_key("expired")
    assert (one.delete("kept"), one.delete("kept")) == (True, False)


def test_only_one_of_many_threads_adds_a_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        added = pool.map(lambda number: SqliteCache(str(tmp_path / "cache"), {}).add("lock", number), range(16))
        assert sum(added) == 1
