"""Django settings. The environment variables are listed in docs/operations.md."""

# ruff: noqa: F403, I001
from c57117.settings.base import *
from c57117.settings.accounts import *
from c57117.settings.security import *
from c57117.settings.api import *
