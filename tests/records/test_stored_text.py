from population.models import Unit


def test_stored_text_reads_back_whatever_a_file_would_make_of_it():
    written = {"serial": "S/N", "plant": "Err:502", "h_kv": "13.8"}
    assert Unit.layout.read(written) == written | {"h_kv": 13.8}
