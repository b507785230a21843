from tests.sample_records import failure, transformer  # noqa: F401
