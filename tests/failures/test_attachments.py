import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from failures.attachments import MAX_MB
from failures.models import Attachment
from tests.support import command, words

PNG = b"\x89PNG\r\n\x1a\n and the rest"


def attach(client, failure, **files):
    uploads = [SimpleUploadedFile(name, content, "text/html") for name, content in files.items()]
    return client.post(f"/failures/{failure.uid}/attach/", {"files": uploads})


def test_files_come_back_as_they_went_in_and_only_once(failure, engineer):
    for _ in range(2):
        attach(engineer, failure, **{"Bushing ø.png": PNG, "sheet.pdf": b"%PDF"})
    photo, _ = Attachment.objects.order_by("pk")
    response = engineer.get(f"/attachments/{photo.uid}/")
    assert (response.getvalue(), response["Content-Type"]) == (PNG, "image/png")
    assert "Attachment created by engineer" in words(engineer.get(failure.get_absolute_url()))


@pytest.mark.parametrize("name", ["page.html", "drawing.svg", "photo.png", '../../a"b.txt'])
def test_an_attachment_is_never_served_as_a_page(failure, engineer, settings, name):
    attach(engineer, failure, **{name: b"<script>alert(1)</script>"})
    attachment = Attachment.objects.get()
    response = engineer.get(f"/attachments/{attachment.uid}/")
    assert response.getvalue() and response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"].startswith("attachment;")
    assert response["Content-Security-Policy"].startswith("sandbox") and response["X-Content-Type-Options"] == "nosniff"
    assert attachment.path.is_relative_to(settings.HOME / "attachments")


def test_the_limit_is_stated_and_one_bad_file_stops_all(failure, engineer):
    assert f"Up to {MAX_MB} MB" in words(engineer.get(f"/failures/{failure.uid}/attach/"))
    for bad, message in ((bytes(MAX_MB * 2**20 + 1), "larger than the limit"), (b"", "is empty")):
        response = attach(engineer, failure, good=PNG, bad=bad)
        assert response.status_code == 400 and message in words(response)
    assert not Attachment.objects.exists()


def test_a_maker_sees_attachments_only_while_they_are_shared_and_not_withdrawn(failure, engineer, signed_in):
    attach(engineer, failure, photo=PNG)
    url, maker = f"/attachments/{Attachment.objects.get().uid}/", signed_in("maker")
    assert maker.get(url).status_code == 404
    command("org", "set", "North", "--shares-details", "yes")
    assert maker.get(url).getvalue() == PNG
    engineer.post(f"{url}withdraw/", {"version": 1})
    assert maker.get(url).status_code == 404 and engineer.get(url).getvalue() == PNG
