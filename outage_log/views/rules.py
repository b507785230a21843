"""The list of a utility's rules, and the page that previews and makes one."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from core.views import READ_ONLY, form_page, posted, require
from outage_log import triage
from outage_log.forms import RuleForm
from outage_log.models import LoggedOutage, Rule
from participants.http import Request
from population.views.records import OWNERS_ONLY
from records.exceptions import RefusedError
from records.versioned.views import get_locked_for_edit


@require_safe
def rules(request: Request) -> HttpResponse:
    require(not request.user.at_maker, OWNERS_ONLY)
    decided = LoggedOutage.objects.visible_to(request.user).live().exclude(decided_by="")
    rows = decided.values_list("unit__utility", "decided_by", "verdict").annotate(Count("pk"))
    counts = {tuple(key): count for *key, count in rows}
    live_rules = Rule.objects.visible_to(request.user).live().select_related("utility").order_by("utility", "pk")
    listed = [(rule, counts.get((rule.utility_id, str(rule), rule.verdict), 0)) for rule in live_rules]
    return render(request, "outage_log/rules.html", {"rules": listed})


@require_http_methods(["GET", "HEAD", "POST"])
def new_rule(request: Request) -> HttpResponse:
    """A rule is saved only from a preview of that same rule, and only while it would still decide as many entries."""
    require(request.user.enters_forms, READ_ONLY)
    form = RuleForm(request.user, posted(request), initial=request.GET.dict())
    if not form.is_valid():
        return form_page(request, "outage_log/rule_form.html", form)
    rule = form.instance
    preview = triage.preview_rule(rule)
    mark = f"{rule.utility.uid} {rule} {rule.verdict} {len(preview.decides)}"
    if request.POST.get("previewed") == mark:
        try:
            messages.success(request, f"The rule is saved. {triage.add_rule(request.user, rule)}")
            return redirect(f"{reverse('loggedoutages')}?verdict=unreviewed")
        except RefusedError as refusal:
            form.add_error(None, f"Not saved. {refusal}")
    return form_page(request, "outage_log/rule_form.html", form, preview=preview, mark=mark)


@require_POST
def delete_rule(request: Request, uid: UUID) -> HttpResponse:
    try:
        with transaction.atomic():
            rule = get_locked_for_edit(Rule, request.user, uid)
            done = () if rule.withdrawn else triage.delete_rule(request.user, rule, reopen="reopen" in request.POST)
        messages.success(
            request, " ".join(["The rule is deleted.", *(str(decided) for decided in done if decided.entries)])
        )
    except RefusedError as refusal:
        messages.error(request, f"Not deleted. {refusal}")
    return redirect("log_rules")
