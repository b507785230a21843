"""HTTPS and the content security policy."""
