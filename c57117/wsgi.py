"""For a WSGI server of your own. Run `c57117 migrate` before starting it."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "c57117.settings")
application = get_wsgi_application()
