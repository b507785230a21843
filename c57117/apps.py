"""What the project sets up once, when Django has loaded every app."""

from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate


class ProjectConfig(AppConfig):
    name = "c57117"

    def ready(self) -> None:
        # Not at the top: these modules need the apps to be loaded.
        from core import lookups, page_cost, trigrams
        from participants import sign_in_writes

        lookups.register()
        connection_created.connect(page_cost.lower_page_cost)
        post_migrate.connect(trigrams.update_indexes)
        sign_in_writes.postpone()
