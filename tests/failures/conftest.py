import pytest

from tests.sample_records import failure, transformer  # noqa: F401


@pytest.fixture
def mail(transactional_db, settings, mailoutbox):
    settings.SENDS_MAIL, settings.PUBLIC_URL = True, "https://pool.example"
    return mailoutbox
