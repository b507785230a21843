from django.urls import path

from failures.models import Attachment, Failure
from failures.views import attachments, concurrence, reports
from population.urls import correction_routes, withdrawal_routes

urlpatterns = [
    path("failures/", reports.failures, name="failures"),
    path("failures/new/", reports.pick_unit, name="failure_pick"),
    path("failures/<uuid:uid>/", reports.failure, name="failure"),
    path("units/<uuid:uid>/report/", reports.Report.as_view(), name="failure_new"),
    *correction_routes("failures", Failure, "Form 2: edit report", reports.CorrectReport),
    path("failures/<uuid:uid>/attach/", attachments.upload, name="attachment_new"),
    path("attachments/<uuid:uid>/", attachments.download, name="attachment"),
    *withdrawal_routes("attachments", Attachment),
    path("failures/<uuid:uid>/invite/", concurrence.Invite.as_view(), name="concurrence_new"),
    path("concurrences/<uuid:uid>/answer/", concurrence.Respond.as_view(), name="concurrence_answer"),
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
