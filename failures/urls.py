from django.urls import path

from failures.models import Attachment
from failures.views import attachments, concurrence, form2, replacements
from population.routing import withdrawal_routes

urlpatterns = [
    path("failures/new/", form2.pick_unit, name="failure_pick"),
    path("failures/<uuid:uid>/", form2.failure, name="failure"),
    path("failures/<uuid:uid>/attach/", attachments.upload, name="attachment_new"),
    path("attachments/<uuid:uid>/", attachments.download, name="attachment"),
    *withdrawal_routes("attachments", Attachment),
    path("failures/<uuid:uid>/invite/", concurrence.ConcurrenceInviteView.as_view(), name="concurrence_new"),
    path("concurrences/<uuid:uid>/answer/", concurrence.InvitationAnswerView.as_view(), name="concurrence_answer"),
    path("failures/<uuid:uid>/answer/", concurrence.ConcurrenceAnswerView.as_view(), name="failure_answer"),
    path("unit-replacements/<uuid:uid>/", replacements.CorrectReplacementView.as_view(), name="unit_replacement"),
    path("unit-replacements/<uuid:uid>/undo/", replacements.undo, name="unit_replacement_undo"),
    *(
        path(
            f"concurrences/<uuid:uid>/{decision}/",
            concurrence.decide,
            {"decision": decision},
            f"concurrence_{decision}",
        )
        for decision in ("cancel", "adopt", "keep")
    ),
]
