from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from core.views import require
from participants.http import Request
from population import transfers
from population.dossier import read_dossiers
from population.layouts import LEAVING
from population.models import TransferClaim, Unit
from records.exceptions import RefusedError
from records.forms import ItemForm
from records.views import PAGE_SIZE

ADMINS_ONLY = "Only an admin settles transfers."


@require_safe
def transfer_list(request: Request) -> HttpResponse:
    require(request.user.is_admin, ADMINS_ONLY)
    pending = Unit.objects.visible_to(request.user).awaiting_transfer().select_related("manufacturer", "utility")
    taken_back = TransferClaim.objects.visible_to(request.user).taken_back()
    context = {
        "pending": pending.order_by("pk"),
        "claimants": taken_back.values_list("utility__name").annotate(count=Count("pk")).order_by("-count"),
        "page": Paginator(taken_back.select_related("utility", "user"), PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "population/transfers.html", context)


def transfer(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    pending = get_object_or_404(Unit.objects.visible_to(user).awaiting_transfer(), uid=uid)
    require(user.is_admin, ADMINS_ONLY)
    form = ItemForm([LEAVING], request.POST if request.method == "POST" else None)
    form.fields["left"].label = "When it left the seller’s service"
    form.fields["left"].help_text = "This is saved as Section III of the seller’s installation."
    if form.is_valid():
        try:
            if request.POST.get("decision") == "reject":
                transfers.reject(user, pending)
                messages.success(request, f"Not approved. {pending.utility}’s entry is withdrawn.")
                return redirect("transfers")
            if request.POST.get("decision") == "approve":
                transfers.approve(user, pending, form.cleaned_data["left"])
                messages.success(request, f"The transfer of {pending} is settled.")
                return redirect("transfers")
            form.add_error(None, "Press one of the two buttons.")
        except RefusedError as refusal:
            for problem in refusal.errors:
                form.add_error("left" if problem.item in ("left", "removed") else None, problem.message)
    holder = transfers.holder_of(pending)
    entered, *held = read_dossiers([pending, *([holder] if holder else [])])
    seller, buyer = transfers.seller_and_buyer(held[0], entered) if held else (None, entered)
    context = {"form": form, "pending": pending, "buyer": buyer, "seller": seller}
    return render(request, "population/transfer.html", context, status=400 if form.errors else 200)
