"""The page of earlier units: those that are offered, and those that are still to complete."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from core.views import READ_ONLY, require
from core.wording import counted
from exchange.earlier_units.completing import GridRow, complete, incomplete
from exchange.earlier_units.recording import add_as_import
from exchange.models import Import, Stage
from outage_log.earlier_units.adding import NoWindowError, decline, reopen
from outage_log.earlier_units.offers import Offer, declined_offers, offers
from participants.http import Request, asked_utility
from participants.models import Organisation, User
from population.identity import PENDING_NOTICE
from population.models import Unit
from population.writing import Saved
from records.exceptions import RefusedError

PAGE_SIZE = 100
OWNERS_ONLY = "Earlier units belong to the utilities."
OUTDATED = "Nothing was added, because your records have changed since that page was shown. This is how they stand now."


@dataclass(frozen=True)
class Preview:
    """What one press would add for one utility."""

    utility: Organisation
    offers: list[Offer]
    can_manage: bool

    @property
    def mark(self) -> str:
        """It changes with the offers, so that an old page adds nothing that it did not show."""
        shown = [(offer.key, str(offer.since), str(offer.until), offer.units) for offer in self.offers]
        return hashlib.sha256(ascii(shown).encode()).hexdigest()[:16]

    @property
    def units(self) -> int:
        return sum(offer.units for offer in self.offers)

    @property
    def forced(self) -> int:
        return sum(len(offer.forced_at) for offer in self.offers if not offer.doubled)

    @property
    def unreviewed(self) -> int:
        """How many entries of the log wait for a verdict. A set-aside row is not in the log yet."""
        return sum(trace.unreviewed and trace.kind != "row" for offer in self.offers for trace in offer.live_traces)

    @property
    def set_aside(self) -> int:
        return sum(trace.kind == "row" for offer in self.offers for trace in offer.traces)

    @property
    def rows(self) -> list[tuple[Offer, Unit | None]]:
        """Each offer, with the unit whose ratings it would take."""
        successors = Unit.objects.in_bulk([offer.successor.unit_id for offer in self.offers if offer.successor])
        return [(offer, successors.get(offer.successor.unit_id) if offer.successor else None) for offer in self.offers]


@require_http_methods(["GET", "HEAD", "POST"])
def earlier_units(request: Request) -> HttpResponse:
    user = request.user
    require(not user.at_maker, OWNERS_ONLY)
    utility = asked_utility(request)
    page = Paginator(incomplete(user, utility), PAGE_SIZE).get_page(request.GET.get("page"))
    rows = [GridRow.of(installation, {}) for installation in page]
    status = 200
    if request.method == "POST":
        require(user.enters_forms, READ_ONLY)
        rows = _posted_rows(request)
        saves = complete(user, rows)
        if saves is not None:
            _announce(request, saves)
            return redirect(request.get_full_path())
        status = 400

    declined = declined_offers(user, utility)
    owners = Organisation.objects.in_bulk({offer.utility_id for offer in declined})
    additions = Import.objects.visible_to(user).filter(kind=Import.EARLIER, stage=Stage.LOADED)
    context = {
        "previews": _previews(user, offers(user, utility)),
        "declined": [(offer, owners[offer.utility_id]) for offer in declined],
        "page": page,
        "rows": rows,
        "is_refused": status == 400,
        "makers": Organisation.objects.visible_to(user).makers().values_list("name", flat=True),
        "last_addition": additions.filter(utility=utility).first() if utility else additions.first(),
    }
    return render(request, "earlier_units/earlier_units.html", context, status=status)


def _posted_rows(request: Request) -> list[GridRow]:
    """The rows that the page showed. Others may have been added or completed since, so its number would not do."""
    uids = []
    for text in request.POST.getlist("row")[:PAGE_SIZE]:
        with suppress(ValueError):
            uids.append(UUID(text))
    installations = incomplete(request.user, None, also=uids).filter(uid__in=uids)
    return [GridRow.of(installation, request.POST) for installation in installations]


def _announce(request: Request, saves: Sequence[Saved]) -> None:
    changed = {edit.subject for saved in saves for edit in saved.edits}
    messages.success(request, f"Saved {counted(len(changed), 'unit')}." if changed else "Nothing was changed.")
    for saved in saves:
        for warning in saved.warnings:
            messages.warning(request, warning.message)
        if saved.pending:
            messages.warning(request, PENDING_NOTICE)


def _previews(user: User, waiting: Sequence[Offer]) -> list[Preview]:
    previews = []
    for utility in Organisation.objects.filter(pk__in={offer.utility_id for offer in waiting}):
        own = [offer for offer in waiting if offer.utility_id == utility.pk]
        previews.append(Preview(utility, own, user.can_manage(utility)))
    return previews


@require_POST
def answer(request: Request) -> HttpResponse:
    """Add all that a page showed, or decline one offer, or take that back."""
    user = request.user
    require(user.enters_forms, READ_ONLY)
    utility = asked_utility(request) or user.organisation
    if utility is None:
        return redirect("earlier_units")
    require(user.can_edit(utility.pk), READ_ONLY)
    if "decline" in request.POST:
        for offer in offers(user, utility):
            if offer.key == request.POST["decline"] and not offer.doubled:
                decline(user, utility, offer.key)
                messages.success(request, f"{offer.name} is no longer offered.")
    elif "reopen" in request.POST:
        for offer in declined_offers(user, utility):
            if offer.key == request.POST["reopen"]:
                reopen(user, utility, offer.key)
                messages.success(request, f"{offer.name} is offered again.")
    else:
        _add(request, utility)
    return redirect(reverse("earlier_units", query={"utility": utility.uid} if user.sees_all else None))


def _add(request: Request, utility: Organisation) -> None:
    user = request.user
    preview = Preview(utility, offers(user, utility), user.can_manage(utility))
    if preview.offers and request.POST.get("previewed") != preview.mark:
        messages.warning(request, OUTDATED)
        return
    try:
        job = add_as_import(user, utility, {offer.key for offer in preview.offers})
    except (NoWindowError, RefusedError) as error:
        messages.error(request, f"Nothing was added. {error}")
        return
    messages.success(request, f"{', '.join(job.outcome['done'])}." if job else "No position waits for an earlier unit.")
