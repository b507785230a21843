"""The organisations and people that tests share."""

from types import SimpleNamespace

from django.test import Client

from participants.models import Kind, Organisation, Role, User
from tabular.partial_date import PartialDate
from tests.support import PASSWORD


def create_cast():
    """North's three roles, its rival South, two makers and the pool's staff."""
    since = PartialDate(1950, 1)
    cast = SimpleNamespace(
        north=Organisation.objects.create(kind=Kind.UTILITY, name="North", records_from=since),
        south=Organisation.objects.create(kind=Kind.UTILITY, name="South", records_from=since),
        acme=Organisation.objects.create(kind=Kind.MANUFACTURER, name="Acme"),
        bolt=Organisation.objects.create(kind=Kind.MANUFACTURER, name="Bolt"),
    )
    for name, role, organisation in [
        ("viewer", Role.VIEWER, cast.north),
        ("engineer", Role.ENGINEER, cast.north),
        ("manager", Role.MANAGER, cast.north),
        ("rival", Role.MANAGER, cast.south),
        ("maker", Role.MANUFACTURER, cast.acme),
        ("other_maker", Role.MANUFACTURER, cast.bolt),
        ("analyst", Role.ANALYST, None),
        ("admin", Role.ADMIN, None),
    ]:
        user = User(username=name, email=f"{name}@example.org", role=role, organisation=organisation)
        user.set_password(PASSWORD)
        user.save()
        setattr(cast, name, user)
    return cast


def client_of(name):
    """A browser in which that member of the cast has signed in. For "stranger", nobody has."""
    client = Client()
    if name != "stranger":
        client.force_login(User.objects.get(username=name))
    return client
