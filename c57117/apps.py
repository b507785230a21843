"""What the project sets up once, when Django has loaded every app."""

from django.apps import AppConfig


class ProjectConfig(AppConfig):
    name = "c57117"

    def ready(self) -> None:
        from core import lookups
        from participants import sign_in_writes

        lookups.register()
        sign_in_writes.postpone()
