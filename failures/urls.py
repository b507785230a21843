from django.urls import path

from failures.models import Attachment, Failure
from failures.views import attachments, concurrence, form2
from population.routing import correction_routes, withdrawal_routes

urlpatterns = [
    path("failures/", form2.failures, name="failures"),
    path("failures/new/", form2.pick_unit, name="failure_pick"),
    path("failures/<uuid:uid>/", form2.failure, name="failure"),
    path("units/<uuid:uid>/report/", form2.FailureCreateView.as_view(), name="failure_new"),
    *correction_routes("failures", Failure, "Form 2: edit report", form2.FailureUpdateView),
    path("failures/<uuid:uid>/attach/", attachments.upload, name="attachment_new"),
    path("attachments/<uuid:uid>/", attachments.download, name="attachment"),
    *withdrawal_routes("attachments", Attachment),
    path("failures/<uuid:uid>/invite/", concurrence.ConcurrenceInviteView.as_view(), name="concurrence_new"),
    path("concurrences/<uuid:uid>/answer/", concurrence.ConcurrenceAnswerView.as_view(), name="concurrence_answer"),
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
