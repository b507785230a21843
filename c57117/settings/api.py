"""Settings for the REST API."""

from c57117.settings.base import INSTALLED_APPS

INSTALLED_APPS += ["rest_framework", "drf_spectacular", "drf_spectacular_sidecar"]

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["exchange.api.authentication.Bearer"],
    "DEFAULT_PERMISSION_CLASSES": ["exchange.api.permissions.TokenAllows"],
    "DEFAULT_PARSER_CLASSES": ["exchange.api.parsers.StrictJson"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "exchange.api.parsers.AlwaysJson",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "exchange.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "exchange.api.exceptions.respond",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "c57117",
    "VERSION": "1",
    "DESCRIPTION": (
        "Transformer records and failure rates, after IEEE C57.117. Keys are the names of the file columns. "
        "A choice is its number on the form, a date is `1984`, `1984-03` or `1984-03-17`, and an empty item is `null`."
    ),
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SORT_OPERATIONS": False,
    # PATCH has its own serializer, in which the version is required.
    "COMPONENT_SPLIT_PATCH": False,
    # Keep each field's choices inline in the schema.
    "POSTPROCESSING_HOOKS": [],
}
