from c57117.settings import *  # noqa: F403
from c57117.settings import INSTALLED_APPS

INSTALLED_APPS = ["tests.records.inspections", *INSTALLED_APPS]
