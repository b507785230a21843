import pytest


@pytest.fixture
def smtp(settings, mailoutbox):
    settings.SENDS_MAIL, settings.PUBLIC_URL = True, "https://pool.example.org"
    return mailoutbox
