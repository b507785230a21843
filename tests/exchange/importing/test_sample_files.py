"""The sample files, loaded one after another as the manual says."""

from tests.support import ROOT, command, load

SAMPLE = ROOT / "fixtures" / "sample"


def test_the_next_register_shows_each_kind_of_change_but_a_renaming(cast):
    assert "45 units created" in load("population", "North", (SAMPLE / "population.csv").read_bytes())[0]
    load("log", "North", (SAMPLE / "log.csv").read_bytes())
    command("triage", "set", "E-2312", "--verdict", "forced", "--org", "North")
    flags = ("--complete", "2026-07-01", "--serial-changes", "corrected")
    said, _ = load("population", "North", (SAMPLE / "population-next.csv").read_bytes(), *flags)
    # Dry Lake T1 has been empty since its unit was scrapped, so the unit that came there replaces none.
    assert "1 new, 1 replaced, 1 moved, 0 renamed, 1 corrected, 1 gone" in said
