"""Views that belong to no app: the home page, the manual and the health check."""
