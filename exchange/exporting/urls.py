from django.urls import path

from exchange.exporting import views

urlpatterns = [
    path("export/", views.exports, name="exports"),
    path("export/<slug:kind>.<slug:file_format>", views.export, name="export"),
    path("blank/workbook.xlsx", views.blank_workbook, name="blank_workbook"),
    path("blank/<slug:name>.pdf", views.blank_form, name="blank_form"),
    path("units/<uuid:uid>/form1.pdf", views.unit_pdf, name="unit_pdf"),
    path("failures/<uuid:uid>/form2.pdf", views.failure_pdf, name="failure_pdf"),
]
