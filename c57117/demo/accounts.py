"""Build the demo's pool and accounts. They exist only in the demo's own database."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import transaction

from c57117.data_folder import stored_secret
from c57117.demo.actions import add_actions
from c57117.demo.ageing import add_ageing
from c57117.demo.condition import add_assessments
from c57117.demo.fmea import add_worksheet
from c57117.demo.next_register import add_next_register
from c57117.demo.oil import add_oil_samples
from c57117.demo.outage_log import add_outage_log
from c57117.demo.pool import generate
from c57117.demo.pool_workflows import add_pool_workflows
from c57117.demo.replacement import add_replacement_plan
from c57117.demo.spares import add_spares_groups
from c57117.demo.succession import add_succession
from participants.models import Organisation, Role, User

UNITS = 2000


def demo_password() -> str:
    return stored_secret(settings.HOME / "password", size=6)


@transaction.atomic
def build_demo(progress: Callable[[int], object]) -> None:
    assert settings.DEMO, "demo accounts must never reach a real database"
    generate(UNITS, seed=1, progress=progress)
    password = make_password(demo_password())
    for role in Role:
        organisation = Organisation.objects.filter(kind=role.belongs_to or "").order_by("pk").first()
        User.objects.create(username=role.value, role=role, organisation=organisation, password=password)
    add_pool_workflows()
    add_spares_groups()
    add_assessments()
    add_outage_log()
    add_worksheet()
    add_ageing()
    add_oil_samples()
    add_actions()
    add_succession()
    add_next_register()
    add_replacement_plan()


def demo_accounts() -> list[User]:
    return list(User.objects.filter(username__in=Role.values).select_related("organisation").order_by("pk"))
