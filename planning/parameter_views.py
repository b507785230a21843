"""The page on which a utility changes its `UtilityParameters`."""

from typing import Any, ClassVar
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views import View

from core.views import READ_ONLY, require
from participants.history import history_entries
from participants.http import Request
from participants.models import Change, Organisation
from planning.parameters import UtilityParameters
from records.edit_conflicts import merged_form
from records.exceptions import StaleError
from records.forms import ItemForm
from records.items import Item


class ParametersView(View):
    """Shows each default in grey, and the history. Those who may not edit see the form disabled."""

    model: ClassVar[type[UtilityParameters]]
    form_class: ClassVar[type[ItemForm]] = ItemForm
    template_name: ClassVar[str]
    success_message = "Saved."
    http_method_names = ["get", "head", "post"]
    request: Request

    def dispatch(self, request: Any, uid: UUID) -> Any:
        user = request.user
        if user.at_maker:
            raise Http404
        self.utility = get_object_or_404(Organisation.objects.visible_to(user).utilities(), uid=uid)
        self.stored = self.model.of(self.utility, user)
        self.can_edit = user.can_edit(self.utility.pk)
        return super().dispatch(request)

    def get(self, request: Request) -> HttpResponse:
        return self.render_form(self.get_form(None))

    def post(self, request: Request) -> HttpResponse:
        require(self.can_edit, READ_ONLY)
        form = self.get_form(request.POST)
        if not form.is_valid():
            return self.render_form(form, 400)
        try:
            with transaction.atomic():
                self.save(form.written(), form.cleaned_data["version"])
        except StaleError as stale:
            form, missed = merged_form(form, stale.record, request.user, stale.record.uid)
            return self.render_form(form, 409, stale=True, missed=missed)
        messages.success(request, self.success_message)
        return redirect(self.get_success_url())

    def get_initial(self) -> dict[str, str]:
        return self.stored.given

    def get_form(self, data: Any) -> ItemForm:
        return self.form_class([self.model.layout], data, written=self.get_initial(), version=self.stored.version)

    def get_placeholder(self, item: Item) -> str:
        return item.value_type.write(self.model.defaults.get(item.name))

    def get_context_data(self) -> dict[str, Any]:
        changes = Change.objects.visible_to(self.request.user).filter(subject=self.stored.uid).select_related("user")
        return {"utility": self.utility, "can_edit": self.can_edit, "history": history_entries(changes)}

    def get_success_url(self) -> str:
        return self.stored.get_absolute_url()

    def save(self, written: dict[str, str], version: int) -> None:
        self.model.change(self.request.user, self.utility, written, version)

    def render_form(self, form: ItemForm, status: int = 200, **context: Any) -> HttpResponse:
        for item in self.model.layout:
            field = form.fields[item.name]
            field.widget.attrs["placeholder"] = self.get_placeholder(item)
            field.disabled = not self.can_edit
        context |= self.get_context_data() | {"form": form}
        return render(self.request, self.template_name, context, status=status)
