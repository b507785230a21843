import json

from tests.support import command


def ranked(path, content, *options):
    path.write_bytes(content)
    out, err = command("calc", "ranking", path, "--format", "json", *options)
    return [row["unit"] for row in json.loads(out)["rows"]], err


def test_titles_and_totals_are_not_ranked(tmp_path):
    content = b"unit,oil,gas\nT1,1,2\nTotal,1,2\nSouthern region\nUNIT,OIL,GAS\nT2,2,1\nAverage,1.5,1.5\n"
    assert ranked(tmp_path / "units.csv", content)[0] == ["T1", "T2"]


def test_a_doubtful_encoding_is_said_and_can_be_chosen(tmp_path):
    content = "unit,oil\n大同,1\n".encode("big5")
    warning = ranked(tmp_path / "units.csv", content)[1]
    assert "doubtful" in warning and "“大同” in cp950" in warning and "--encoding" in warning
    assert ranked(tmp_path / "units.csv", content, "--encoding", "cp950") == (["大同"], "")
