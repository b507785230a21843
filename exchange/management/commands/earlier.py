import json
from typing import Any

from django.core.management import CommandError, CommandParser

from core.management.base import DatabaseCommand
from exchange.earlier_units.recording import add_as_import
from outage_log.earlier_units.adding import NoWindowError, decline, reopen
from outage_log.earlier_units.offers import Offer, declined_offers, offers
from participants.commands import find_organisation
from participants.models import Kind, Organisation, User
from records.exceptions import RefusedError

COLUMNS = ("station", "user_id", "since", "until", "entries", "forced", "units", "key")


class Command(DatabaseCommand):
    help = "List the positions where an earlier unit stood, or add those units."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        listing = actions.add_parser("list", help="show what `add` would add")
        listing.add_argument("--format", choices=("text", "json"), default="text")
        listing.add_argument("--declined", action="store_true", help="show the declined offers instead")
        adding = actions.add_parser("add", help="add them all; `imports undo` takes that back")
        declining = actions.add_parser("decline", help="say that a position had no earlier unit")
        reopening = actions.add_parser("reopen", help="take that back")
        for action in (declining, reopening):
            action.add_argument("key", help="as `earlier list` shows it")
        for action in (listing, adding, declining, reopening):
            action.add_argument("--org", required=True, metavar="NAME", help="the utility")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        utility = find_organisation(options["org"], Kind.UTILITY)
        operator = User.operator()
        if action == "list":
            source = declined_offers if options["declined"] else offers
            self._list(source(operator, utility), options["format"])
        elif action == "add":
            self._add(operator, utility)
        elif action == "decline":
            offer = _chosen(offers(operator, utility), options["key"], "earlier list")
            if offer.doubled:
                raise CommandError(
                    f"Two units count at {offer.name} at one time. Use `earlier add`, or correct a date."
                )
            decline(operator, utility, offer.key)
            self.stdout.write(f"{offer.name} is no longer offered.")
        else:
            offer = _chosen(declined_offers(operator, utility), options["key"], "earlier list --declined")
            reopen(operator, utility, offer.key)
            self.stdout.write(f"{offer.name} is offered again.")

    def _list(self, listed: list[Offer], output_format: str) -> None:
        rows = [_row(offer) for offer in listed]
        if output_format == "json":
            self.stdout.write(json.dumps({"rows": rows}, indent=2))
        elif rows:
            self.stdout.write("\t".join(COLUMNS))
            for row in rows:
                self.stdout.write("\t".join("" if row[name] is None else str(row[name]) for name in COLUMNS))
        else:
            self.tell("There are none.")

    def _add(self, operator: User, utility: Organisation) -> None:
        try:
            job = add_as_import(operator, utility)
        except NoWindowError as error:
            raise CommandError(f"{error} Give it with `org set NAME --records-from YYYY-MM`.") from None
        except RefusedError as error:
            raise CommandError(f"Nothing was added. {error}") from None
        if job is None:
            self.stdout.write("No position waits for an earlier unit.")
        else:
            self.stdout.write(f"{', '.join(job.outcome['done'])}. To take this back: imports undo {job.uid}")


def _row(offer: Offer) -> dict[str, Any]:
    return {
        "station": offer.station,
        "user_id": offer.user_id,
        "manufacturer": offer.manufacturer,
        "serial": offer.serial,
        "since": offer.since and str(offer.since),
        "until": offer.until and str(offer.until),
        "entries": offer.entries,
        "forced": len(offer.forced_at),
        "units": offer.units,
        "counts_twice": offer.doubled is not None,
        "key": offer.key,
    }


def _chosen(among: list[Offer], key: str, listing: str) -> Offer:
    for offer in among:
        if offer.key == key:
            return offer
    raise CommandError(f"There is no such offer. `{listing}` shows their keys.")
