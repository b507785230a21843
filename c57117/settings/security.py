"""Settings for HTTPS and the content security policy."""

import ipaddress
import os
from urllib.parse import urlsplit

from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured

from c57117.settings.base import DEMO, MIDDLEWARE, PUBLIC_URL

# A response that already has a policy keeps it.
MIDDLEWARE.insert(1, "csp.middleware.CSPMiddleware")
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        # `data:` is for Bootstrap's check marks and arrows, and the QR code for two-step sign-in.
        "img-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

HTTPS = urlsplit(PUBLIC_URL).scheme == "https"
if HTTPS:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = urlsplit(PUBLIC_URL).netloc
    # A monitor on this machine checks each process directly, without HTTPS.
    SECURE_REDIRECT_EXEMPT = ["^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# The only address whose X-Forwarded- headers `serve` trusts. `serve` has no TLS, so HTTPS always means a proxy.
PROXY = ""
if not DEMO:
    PROXY = os.environ.get("C57117_PROXY") or ("127.0.0.1" if HTTPS else "")
if PROXY:
    try:
        PROXY = str(ipaddress.ip_address(PROXY))
    except ValueError:
        raise ImproperlyConfigured("C57117_PROXY must be the proxy's IP address, such as 127.0.0.1.") from None
