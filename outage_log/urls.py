from django.urls import path

from outage_log.views import entries, rules

urlpatterns = [
    path("log/verdict/", entries.give_verdict, name="log_verdict"),
    path("log/<uuid:uid>/", entries.entry, name="loggedoutage"),
    path("log/rules/", rules.rules, name="log_rules"),
    path("log/rules/new/", rules.new_rule, name="log_rule_new"),
    path("log/rules/<uuid:uid>/delete/", rules.delete_rule, name="log_rule_delete"),
]
