"""Forms for a user's own account."""

from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from participants.forms.base import LoggedForm
from participants.models import User
from participants.models.user import username_key


class AccountForm(LoggedForm):
    """A new account. Its role and organisation are set on the instance by the caller."""

    logged = ("username", "email", "role", "organisation", "is_active")

    password = forms.CharField(
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="At least 10 characters, and not a common password.",
    )
    password_again = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}))

    class Meta:
        model = User
        fields = ["username", "email"]

    def clean_username(self) -> str:
        name = User.normalize_username(self.cleaned_data["username"])
        if User.objects.filter(key=username_key(name)).exists():
            raise forms.ValidationError("This username is taken.")
        return name

    def clean_password(self) -> str:
        validate_password(self.cleaned_data["password"])
        return self.cleaned_data["password"]

    def clean(self) -> dict[str, Any]:
        if password := self.cleaned_data.get("password"):
            if password != self.cleaned_data.get("password_again"):
                self.add_error("password_again", "The two passwords differ.")
            self.instance.set_password(password)
        return self.cleaned_data


class EmailForm(LoggedForm):
    logged = ("email",)

    class Meta:
        model = User
        fields = ["email"]
        help_texts = {"email": "Notices and links to reset your password go here. Leave it empty to get none."}

    def snapshot(self) -> dict[str, str]:
        return {"email": self.instance.email}


class ForgottenPasswordForm(forms.Form):
    email = forms.EmailField(label="E-mail address")
