"""What each person may do at each route. The walk fails for a route that is not listed here."""

from dataclasses import dataclass, field
from types import SimpleNamespace

from exchange.api.viewsets import VIEWSETS
from exchange.files import FILES
from reports.catalogue import CATALOGUE
from reports.dimensions import DIMENSIONS
from reports.quality.checks import CHECKS

NOBODY = frozenset()
ADMIN = frozenset({"admin"})
STAFF = ADMIN | {"analyst"}
MANAGERS = ADMIN | {"manager"}
EDITORS = MANAGERS | {"engineer"}
NORTH = STAFF | {"viewer", "engineer", "manager"}
UPLOADERS = EDITORS - ADMIN
MAKER = frozenset({"maker"})
MAKERS = MAKER | {"other_maker"}
PARTIES = NORTH | MAKER
ENTERERS = EDITORS | {"rival"}
MEMBERS = PARTIES | MAKERS | {"rival"}
OWNERS = MEMBERS - MAKERS
EVERYONE = MEMBERS | {"stranger"}


@dataclass(frozen=True)
class Route:
    read: frozenset = NOBODY
    write: frozenset = NOBODY
    # The world's record that the URL names, and who may know that it exists. For anyone else it is a 404.
    of: str = ""
    known_to: frozenset = MEMBERS
    # A write that succeeds for those who may make it. A page's own fields are filled in first.
    body: dict = field(default_factory=dict)
    # Further arguments of the URL, and query strings: every combination is read.
    more: tuple = ((),)
    queries: tuple = ("",)
    # Where reading needs more than a role, such as a code from a link, and is refused without it.
    gated: bool = False
    # Whether the write is expected to change something.
    changes: bool = True


def record(of, read=NOBODY, write=NOBODY, known_to=PARTIES, **more):
    return Route(read, write, of, known_to, **more)


def form(of, who=EDITORS, known_to=PARTIES, **body):
    return record(of, who, who, known_to, body=body)


SEARCHES = ("", "q=zz", "q=zz&withdrawn=yes", "withdrawn=yes", "sort=station")
API_SEARCHES = ("", "q=zz", "serial=zzshared-1", "user_id=zzprivate-id")
REPORTS = tuple((name,) for name, each in CATALOGUE.items() if each.for_makers)
GROUPINGS = tuple(f"by={name}" for name in DIMENSIONS)
EXPORTS = tuple((kind, end) for kind in FILES for end in ("csv", "xlsx"))
NEW_UNIT = {"manufacturer": "Bolt", "serial": "walked"}
FORM_2 = {"failure_date": "2001-01", "reason": "1"}
REPLACED = {"removed": "2010", "in_service": "2011"}
# An upload that can be sent again and again.
HOT_SPOTS = SimpleNamespace(name="walked.csv", read=lambda: b"hours,hot_spot\n8,110\n")
OWN_ACCOUNT = Route(MEMBERS, MEMBERS, gated=True, changes=False)
BY_CODE = Route(EVERYONE, EVERYONE, gated=True, changes=False)

ROUTES = {
    "home": Route(MEMBERS),
    **dict.fromkeys(("home_forecast", "home_spares"), Route(OWNERS - STAFF)),
    "search": Route(MEMBERS, queries=("", "q=zz", "q=private-id")),
    "health": Route(EVERYONE),
    "manual": Route(MEMBERS),
    "manual_page": Route(MEMBERS, more=(("engineers",),)),
    # Signing in
    **dict.fromkeys(("setup", "join", "new_password", "sso_login", "openid_connect_callback"), BY_CODE),
    **dict.fromkeys(("account_login", "mfa_authenticate", "account_reset_password", "account_logout"), BY_CODE),
    "account": Route(MEMBERS),
    **dict.fromkeys(
        ("account_reauthenticate", "mfa_reauthenticate", "account_change_password", "change_email"), OWN_ACCOUNT
    ),
    **dict.fromkeys(("mfa_activate_totp", "mfa_deactivate_totp", "sso_connection"), OWN_ACCOUNT),
    **dict.fromkeys(("mfa_view_recovery_codes", "mfa_generate_recovery_codes"), OWN_ACCOUNT),
    "verify_email": OWN_ACCOUNT,
    "tokens": Route(MEMBERS, MEMBERS, body={"name": "walked"}),
    "token_revoke": record("token", write={"engineer"}, known_to={"engineer"}),
    # Administration
    "organisations": Route(STAFF),
    "add_utility": Route(ADMIN, ADMIN, body={"name": "Walked"}),
    "add_maker": Route(ADMIN, ADMIN, body={"name": "Walked"}),
    "organisation": record("north", NORTH, MANAGERS, NORTH, body={"records_from": "1960"}),
    "invite": form("north", MANAGERS, NORTH, email="walked@example.org", role="viewer"),
    "staff": Route(ADMIN),
    "invite_staff": Route(ADMIN, ADMIN, body={"email": "walked@example.org", "role": "analyst"}),
    "revoke_invitation": record("invitation", write=MANAGERS, known_to=MANAGERS),
    "member": form("colleague", MANAGERS, NORTH, role="viewer"),
    "deactivate_member": record("colleague", write=MANAGERS, known_to=NORTH),
    "reactivate_member": record("colleague", write=MANAGERS, known_to=NORTH, changes=False),
    "member_reset_link": record("colleague", write=MANAGERS, known_to=NORTH),
    "member_reset_totp": record("colleague", write=ADMIN, known_to=NORTH, changes=False),
    "maker": record("acme", ADMIN, ADMIN, ADMIN, body={"action": "alias", "name": "Walked"}),
    "transfers": Route(ADMIN),
    "transfer": form("pending", ADMIN, NORTH, decision="approve"),
    # Form 1
    "units": Route(MEMBERS, queries=SEARCHES),
    "unit": record("unit", PARTIES),
    "station": record("installation", NORTH, known_to=NORTH),
    "unit_new": Route(ENTERERS, ENTERERS, body=NEW_UNIT),
    "unit_copy": form("unit", serial="walked"),
    "unit_edit": form("unit", plant="Walked"),
    "unit_own": form("unit", new_heading="Walked", new_text="Walked"),
    "mend": Route(OWNERS),
    "mend_wording": record("unit", EDITORS, EDITORS, queries=("item=cooling",), body={"cooling": "1"}, changes=False),
    "bulk_edits": Route(OWNERS),
    "bulk_edit_new": Route(
        ENTERERS, ENTERERS, more=(("units",), ("failures",)), queries=("q=zz&item=plant",), changes=False
    ),
    "bulk_edit": record("bulk_edit", NORTH, known_to=NORTH),
    "bulk_edit_undo": record("bulk_edit", write=EDITORS, known_to=NORTH),
    "installation_new": form("unit", left="2001", in_service="2002"),
    "installation_edit": form("installation", station="Walked"),
    "installation_remove": form("installation", removed="2001"),
    "deenergizations": Route(MEMBERS, queries=SEARCHES),
    "deenergization_new": form("unit", deenergized="2001"),
    "deenergization_edit": form("deenergization", note="Walked"),
    "proposals": Route(MEMBERS),
    "proposal_new": Route(MAKERS, MAKERS, body={"serial": "walked"}),
    "proposal_change": form("unit", MAKER, plant="Walked"),
    "proposal": record("proposal", PARTIES),
    "proposal_accept": form("proposal"),
    "proposal_close": record("proposal", write=EDITORS | MAKER),
    # Form 2
    "failures": Route(MEMBERS, queries=(*SEARCHES, "concurrence=disputes", "causes=24")),
    "failure_pick": Route(ENTERERS, queries=SEARCHES),
    "failure": record("disputed_failure", PARTIES),
    "failure_new": form("unit", **FORM_2),
    "failure_edit": form("failure", details="Walked"),
    "attachment": record("attachment", NORTH, known_to=NORTH),
    "attachment_new": form("failure", EDITORS | MAKER),
    "failure_answer": form("failure", MAKER, answer="agree"),
    "concurrence_new": form("failure"),
    "concurrence_answer": form("waiting", MAKER, answer="agree"),
    "concurrence_cancel": record("waiting", write=EDITORS),
    "concurrence_adopt": record("dispute", write=EDITORS),
    "concurrence_keep": record("dispute", write=EDITORS),
    **{
        f"{prefix}{name}_{action}": record(name, write=EDITORS, known_to=known_to, changes=action == "withdraw")
        for name, known_to, prefixes in (
            *((name, PARTIES, ("", "api_")) for name in ("unit", "installation", "deenergization", "failure")),
            ("attachment", NORTH, ("",)),
        )
        for prefix in prefixes
        for action in ("withdraw", "restore")
    },
    # The outage log
    "loggedoutages": Route(OWNERS, queries=(*SEARCHES, "verdict=unreviewed", "no_end=yes")),
    "loggedoutage": record("entry", NORTH, known_to=NORTH),
    "loggedoutage_new": form("unit", start="2001-02-03", duration="4"),
    "loggedoutage_edit": form("entry", known_to=NORTH, cause="Walked"),
    **{
        f"{prefix}loggedoutage_{action}": record("entry", write=EDITORS, known_to=NORTH, changes=action == "withdraw")
        for prefix in ("", "api_")
        for action in ("withdraw", "restore")
    },
    "api_loggedoutages": Route(MEMBERS, EDITORS, body={"start": "2001-02-03", "duration": 4}, queries=API_SEARCHES),
    "api_loggedoutage": record("entry", NORTH, EDITORS, NORTH, body={"cause": "Walked"}),
    # Its body names the entries. tests/outage_log/test_queue.py posts other people's.
    "log_verdict": Route(write=ENTERERS, changes=False),
    "earlier_units": Route(OWNERS, ENTERERS, changes=False),
    "earlier_answer": Route(write=ENTERERS, changes=False),
    "log_rules": Route(OWNERS),
    "log_rule_new": Route(ENTERERS, ENTERERS, body={"cause": "zz", "verdict": 7}, changes=False),
    "log_rule_delete": record("log_rule", write=EDITORS, known_to=NORTH),
    # Imports. An upload is for its utility alone.
    "imports": Route(ENTERERS, ENTERERS, body={"kind": "population"}),
    "import": record("draft", UPLOADERS, known_to=NORTH - STAFF),
    "import_refused": record("draft", UPLOADERS, known_to=NORTH - STAFF),
    "import_columns": form("draft", UPLOADERS, NORTH - STAFF, date_order="dmy"),
    "import_answers": record("draft", write=UPLOADERS, known_to=NORTH - STAFF, body={"word_0": "1991"}),
    "import_commit": record("draft", write=UPLOADERS, known_to=NORTH - STAFF, body={"skip_bad_rows": "yes"}),
    "import_undo": record("loaded", write=UPLOADERS, known_to=NORTH - STAFF),
    "mapping_save": record("draft", write=UPLOADERS, known_to=NORTH - STAFF, body={"name": "Walked"}),
    "mapping_forget": record("mapping", write=EDITORS, known_to=NORTH),
    # It removes the file, which no rollback brings back, so it comes after the other routes that read it.
    "import_discard": record("draft", write=UPLOADERS, known_to=NORTH - STAFF),
    # Reports and editions
    "reports": Route(MEMBERS),
    "report": Route(MEMBERS, more=REPORTS, queries=("", "by=station&then_by=manufacturer")),
    "report_records": Route(
        MEMBERS, more=REPORTS[:1], queries=("", "show=failures", "left_out=pending_transfer", "left_out=deenergized")
    ),
    "report_download": Route(
        MEMBERS,
        more=tuple(("rates", end) for end in ("csv", "xlsx", "pdf", "json", "svg")),
        queries=("by=station&then_by=utility",),
    ),
    "table_a1": Route(MEMBERS),
    "life_table": Route(MEMBERS, MEMBERS, gated=True, changes=False),
    "quality": Route(MEMBERS - MAKERS),
    "quality_finding": Route(MEMBERS - MAKERS, more=tuple((name,) for name in CHECKS)),
    "missed_rows_dismiss": Route(write=ENTERERS, more=(("rows-not-loaded",),), changes=False),
    "report_save": Route(write=MEMBERS - {"viewer"}, more=REPORTS[:1], body={"name": "Walked"}),
    "saved_report_delete": record("saved_report", write=EDITORS - ADMIN, known_to=NORTH - STAFF),
    "editions": Route(MEMBERS),
    "edition_new": Route(STAFF, STAFF, queries=("from=1991&to=1998",), body={"accept_exposure": "on"}),
    "edition": record("edition", MEMBERS, known_to=MEMBERS),
    "edition_download": record("edition", MEMBERS, known_to=MEMBERS, more=(("json",), ("xlsx",))),
    "edition_chart": record("edition", MEMBERS, known_to=MEMBERS, more=(("example3",),)),
    "edition_comparison": record("edition", MEMBERS - STAFF, known_to=MEMBERS, more=(("json",), ("xlsx",))),
    "pool_name": Route(write=ADMIN, body={"name": "Walked"}),
    "edition_withdraw": record("edition", write=STAFF, known_to=MEMBERS),
    "returns": Route(MEMBERS - MAKERS),
    "return": record("north", NORTH, MANAGERS, NORTH, body={"through": "2005"}),
    # Spares
    "spares": Route(MEMBERS - MAKERS),
    "spares_new": Route(ENTERERS, ENTERERS, body={"name": "Walked", "h_kv": "230"}),
    "spares_plan": record("spares_group", NORTH, known_to=NORTH),
    "spares_download": record("spares_group", NORTH, known_to=NORTH, more=(("pdf",), ("xlsx",), ("json",))),
    "spares_records": record("spares_group", NORTH, known_to=NORTH, queries=("", "show=failures")),
    "spares_edit": form("spares_group", known_to=NORTH, on_hand=7),
    "spares_keep": record("spares_group", write=EDITORS, known_to=NORTH, body={"service_level": 90}),
    "spares_settle": record("spares_group", write=EDITORS, known_to=NORTH, body={"on_order": 1}),
    "unit_replace": form("unit", **NEW_UNIT, successor="new", fate="other", failure="none", **REPLACED),
    "unit_replacement": form("unit_replacement", known_to=NORTH, **REPLACED),
    "unit_replacement_undo": record("unit_replacement", write=EDITORS, known_to=NORTH),
    "spares_delete": record("spares_group", write=EDITORS, known_to=NORTH),
    "spares_restore": record("spares_group", write=EDITORS, known_to=NORTH, changes=False),
    # The fleet review
    "review": Route(OWNERS),
    # The pool's staff must name a utility to get a chart.
    "review_chart": Route(OWNERS, more=(("rate",),), queries=("part=years",), gated=True),
    # Replacement plans
    "replacements": Route(OWNERS),
    "replacement_new": Route(ENTERERS, ENTERERS, body={"name": "Walked", "units": 1}),
    "replacement_plan": record("replacement", NORTH, known_to=NORTH),
    "replacement_download": record("replacement", NORTH, known_to=NORTH, more=(("xlsx",), ("json",))),
    "replacement_edit": form("replacement", known_to=NORTH, units=7),
    "replacement_pin": form("replacement", known_to=NORTH, decision=""),
    "replacement_delete": record("replacement", write=EDITORS, known_to=NORTH),
    "replacement_restore": record("replacement", write=EDITORS, known_to=NORTH, changes=False),
    # Ageing
    "ageing_units": Route(OWNERS),
    "ageing": record("unit", NORTH, known_to=NORTH),
    "ageing_download": record("unit", NORTH, known_to=NORTH, more=(("pdf",), ("xlsx",), ("json",))),
    "series_new": form("unit", known_to=NORTH, file=HOT_SPOTS, paper="1", begins="2001"),
    "series_file": record("series", NORTH, known_to=NORTH),
    "series_edit": form("series", known_to=NORTH, paper="2"),
    "factor_new": form("unit", known_to=NORTH, name="Walked", effect="1", years="1"),
    "factor_edit": form("factor", known_to=NORTH, years="3"),
    "term_new": form("unit", known_to=NORTH, part="2", family="1", typical="1"),
    "term_edit": form("term", known_to=NORTH, typical="60"),
    **{
        f"{name}_{action}": record(name, write=EDITORS, known_to=NORTH, changes=action == "withdraw")
        for name in ("series", "factor", "term")
        for action in ("withdraw", "restore")
    },
    # Failure mechanisms and FMEA
    "mechanisms": Route(MEMBERS, queries=("", "q=zz")),
    "fault_trees": Route(MEMBERS),
    "fmeas": Route(MEMBERS - MAKERS),
    "fmea_new": Route(ENTERERS, ENTERERS, body={"name": "Walked"}),
    "fmea": record("worksheet", NORTH, known_to=NORTH),
    "fmea_download": record("worksheet", NORTH, known_to=NORTH, more=(("csv",), ("xlsx",), ("pdf",))),
    "fmea_edit": form("worksheet", known_to=NORTH, name="Walked"),
    "fmea_score": form("worksheet", known_to=NORTH, severity_1=7),
    "fmea_row_new": form("worksheet", known_to=NORTH, part="core", mode="Walked"),
    "fmea_row_edit": form("worksheet_row", known_to=NORTH, action="Walked"),
    "fmea_delete": record("worksheet", write=EDITORS, known_to=NORTH),
    "fmea_restore": record("worksheet", write=EDITORS, known_to=NORTH, changes=False),
    # Condition and risk
    "risk": Route(OWNERS, queries=("", "q=zz&untested=on&model=published")),
    "risk_aspects": Route(OWNERS),
    "risk_calibration": Route(OWNERS),
    "risk_tests": Route(OWNERS),
    "risk_chart": Route(OWNERS, more=(("calibration",),)),
    "risk_download": Route(
        OWNERS, more=(("risk", "csv"), ("risk", "pdf"), ("aspects", "csv"), ("calibration", "json"), ("tests", "json"))
    ),
    "risk_parameters": record("north", NORTH, EDITORS, known_to=NORTH, body={"discount": "7"}),
    "risk_working": record("unit", NORTH, known_to=NORTH),
    "assessments": Route(OWNERS, queries=SEARCHES),
    "assessment_new": form("unit", assessed="2002", condition="red"),
    "assessment_edit": form("assessment", known_to=NORTH, condition="green"),
    "assessment_withdraw": record("assessment", write=EDITORS, known_to=NORTH),
    "assessment_restore": record("assessment", write=EDITORS, known_to=NORTH, changes=False),
    # Actions
    "actions": Route(OWNERS, queries=(*SEARCHES, "who=me&state=due", "who=nobody&origin=fmea")),
    "action_new": record("unit", EDITORS, EDITORS, body={"what": "Walked"}, queries=("", "origin=family")),
    "action_pick": record("worksheet_row", EDITORS, known_to=NORTH),
    "action_edit": form("action", known_to=NORTH, what="Walked"),
    "action_close": form("action", known_to=NORTH),
    "api_actions": Route(
        MEMBERS, EDITORS, body={"what": "Walked", "opened": "2002", "due": "2003"}, queries=API_SEARCHES
    ),
    "api_action": record("action", NORTH, EDITORS, NORTH, body={"what": "Walked"}),
    **{
        f"{prefix}action_{verb}": record("action", write=EDITORS, known_to=NORTH, changes=verb == "withdraw")
        for prefix in ("", "api_")
        for verb in ("withdraw", "restore")
    },
    # Oil
    "oil_watch": Route(OWNERS, queries=("", "show=changed", "show=overdue", "show=undecided", "show=all&q=zz")),
    "oil_download": Route(OWNERS, more=(("csv",), ("pdf",), ("json",)), queries=("show=all", "show=overdue")),
    # Both need the proposal that a page showed, so their writes are tested in tests/planning/oil.
    "oil_decide": record("unit", EDITORS, EDITORS, known_to=NORTH, changes=False),
    "oil_decide_many": record("north", write=EDITORS, known_to=NORTH, changes=False),
    "oilsamples": Route(OWNERS, queries=SEARCHES),
    "oil_unit": record("unit", NORTH, known_to=NORTH),
    "oil_chart": record("unit", NORTH, known_to=NORTH, more=(("main_tank-c2h4",),)),
    "oil_limits": record("north", NORTH, EDITORS, known_to=NORTH, body={"water_limit": "25"}),
    "oilsample_new": form("unit", sampled="2002", h2="5"),
    "oilsample_edit": form("oil_sample", known_to=NORTH, h2="<1"),
    "api_oilsamples": Route(MEMBERS, EDITORS, body={"sampled": "2002", "h2": 5}, queries=API_SEARCHES),
    "api_oilsample": record("oil_sample", NORTH, EDITORS, NORTH, body={"note": "Walked"}),
    **{
        f"{prefix}oilsample_{action}": record("oil_sample", write=EDITORS, known_to=NORTH, changes=action == "withdraw")
        for prefix in ("", "api_")
        for action in ("withdraw", "restore")
    },
    # Exports and printable forms
    "exports": Route(MEMBERS),
    "export": Route(MEMBERS, more=EXPORTS, queries=SEARCHES),
    "blank_workbook": Route(MEMBERS),
    "blank_form": Route(MEMBERS, more=(("form1",), ("form2",))),
    "unit_pdf": record("unit", PARTIES),
    "failure_pdf": record("disputed_failure", PARTIES),
    # The API
    "api_docs": Route(MEMBERS),
    "api_schema": Route(MEMBERS),
    "api_reports": Route(MEMBERS),
    "api_report": Route(MEMBERS, more=(("rates",),), queries=GROUPINGS),
    "api_units": Route(MEMBERS, ENTERERS, body=NEW_UNIT, queries=API_SEARCHES),
    "api_installations": Route(MEMBERS, EDITORS, body={"in_service": "1970", "removed": "1971"}, queries=API_SEARCHES),
    "api_deenergizations": Route(MEMBERS, EDITORS, body={"deenergized": "2001"}, queries=API_SEARCHES),
    "api_failures": Route(MEMBERS, EDITORS, body=FORM_2, queries=API_SEARCHES),
    "api_unit": record("unit", PARTIES, EDITORS, body={"plant": "Walked"}),
    "api_installation": record("installation", PARTIES, EDITORS, body={"station": "Walked"}),
    "api_deenergization": record("deenergization", PARTIES, EDITORS, body={"note": "Walked"}),
    "api_failure": record("failure", PARTIES, EDITORS, body={"details": "Walked"}),
    "api_assessments": Route(MEMBERS, EDITORS, body={"assessed": "2002", "condition": "red"}, queries=API_SEARCHES),
    "api_assessment": record("assessment", NORTH, EDITORS, NORTH, body={"note": "Walked"}),
    "api_assessment_withdraw": record("assessment", write=EDITORS, known_to=NORTH),
    "api_assessment_restore": record("assessment", write=EDITORS, known_to=NORTH, changes=False),
    "api_changes": Route(MEMBERS),
    "api_editions": Route(MEMBERS),
    "api_edition": record("edition", MEMBERS, known_to=MEMBERS),
    "api_unknown": Route(),
}
# Each kind's bulk write takes one record, like the one that its list takes.
ROUTES |= {
    f"{name}_bulk": Route(write=ROUTES[name].write, body=ROUTES[name].body)
    for name in (f"api_{view.model._meta.model_name}s" for view in VIEWSETS.values())
}
