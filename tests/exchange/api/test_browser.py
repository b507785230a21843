from tests.browser.conftest import browse, visit  # noqa: F401


def test_make_a_token_and_try_it_in_the_reference(live_server, stored, visit):  # noqa: F811
    visitor = visit("engineer")
    page, asked = visitor.page, []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/tokens/")
    visitor.fill({"Name": "Register"})
    visitor.press("Make token")
    secret = page.locator("#secret").inner_text()
    visitor.audit()

    visitor.follow("API reference")
    page.get_by_role("button", name="Authorize").click()
    page.locator(".modal-ux input").fill(secret)
    page.locator(".modal-ux .authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.get_by_text("List units").click()
    visitor.press("Try it out")
    visitor.press("Execute")
    page.locator(".live-responses-table").get_by_text('"00417"').wait_for()
    assert [url for url in asked if not url.startswith((live_server.url, "data:", "blob:"))] == []
