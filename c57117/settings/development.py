"""The settings of `runserver`. No other command, and no environment variable, turns DEBUG on."""

from c57117.settings import *  # noqa: F403
from c57117.settings.base import DEMO

# A debug page shows data and settings, so it is never served with real records.
DEBUG = DEMO
