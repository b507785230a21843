from uuid import UUID

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from core.views import READ_ONLY, require
from failures.attachments import MAX_MB, attach
from failures.models import Attachment, Failure
from participants.http import Request
from population.views.generic import announce
from records.exceptions import RefusedError


def upload(request: Request, uid: UUID) -> HttpResponse:
    failure = get_object_or_404(Failure.objects.for_list(request.user), uid=uid)
    require(request.user.at_maker or failure.may_be_saved_by(request.user), READ_ONLY)
    if request.method == "POST":
        try:
            announce(request, attach(request.user, failure, request.FILES.getlist("files")), "Attached.")
            return redirect(f"{failure.get_absolute_url()}#attachments")
        except RefusedError as refusal:
            messages.error(request, f"Nothing was attached. {refusal}")
    context = {"failure": failure, "most_mb": MAX_MB}
    return render(request, "failures/attach.html", context, status=400 if request.method == "POST" else 200)


@require_safe
def download(request: Request, uid: UUID) -> FileResponse:
    """Always a download, under a type that we chose, and sandboxed should a browser open it all the same."""
    attachment = get_object_or_404(Attachment.objects.visible_to(request.user), uid=uid)
    if not attachment.path.exists():
        raise Http404
    return FileResponse(
        attachment.path.open("rb"),
        as_attachment=True,
        filename="".join(character if character.isprintable() else "_" for character in attachment.name),
        content_type=attachment.image_type or "application/octet-stream",
        headers={"Content-Security-Policy": "sandbox; default-src 'none'", "X-Content-Type-Options": "nosniff"},
    )
