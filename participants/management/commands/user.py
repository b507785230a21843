"""The `user` command, which adds and lists accounts and resets their sign-in."""

import getpass
import secrets
import sys
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import CommandError, CommandParser

from core.management.base import DatabaseCommand, cleaned
from participants.commands import find_organisation, find_user
from participants.forms import AccountForm, role_problem
from participants.membership import reset_totp, set_password
from participants.models import Role, User


class Command(DatabaseCommand):
    help = "Add or list accounts, set a password, or reset two-step sign-in."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        add = actions.add_parser("add", help="add an account")
        password = actions.add_parser("password", help="give an account a new password")
        actions.add_parser("reset-totp", help="remove two-step sign-in after a lost device").add_argument("name")
        actions.add_parser("list", help="list the accounts")
        add.add_argument("--role", required=True, choices=Role.values)
        add.add_argument("--org", metavar="NAME", help="its utility or manufacturer; analysts and admins have none")
        add.add_argument("--email", default="")
        for subcommand in (add, password):
            subcommand.add_argument("name")
            subcommand.add_argument(
                "--password-stdin", action="store_true", help="read the password from standard input"
            )

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "list":
            for user in User.objects.select_related("organisation"):
                state = "" if user.is_active else "\tdeactivated"
                self.stdout.write(f"{user.username}\t{user.role}\t{user.organisation or 'the pool'}{state}")
            return
        if action == "reset-totp":
            user = find_user(options["name"])
            if not user.has_totp:
                raise CommandError(f"{user.username} has no two-step sign-in.")
            reset_totp(user, User.operator())
            self.stdout.write(f"Removed the two-step sign-in of {user.username}.")
            return
        user = self.new_user(options) if action == "add" else find_user(options["name"])
        generated = not options["password_stdin"] and not sys.stdin.isatty()
        password = secrets.token_urlsafe(12) if generated else ask_password(options["password_stdin"])
        if action == "add":
            data = {"username": options["name"], "email": options["email"]}
            form = AccountForm(data | {"password": password, "password_again": password or "-"}, instance=user)
            cleaned(form, {"username": "NAME", "password": "Password"})
            form.save_as(User.operator())
            self.stdout.write(f"Added {user.role} {user.username}.")
        else:
            try:
                validate_password(password)
            except ValidationError as error:
                raise CommandError(" ".join(error.messages)) from None
            set_password(user, password, User.operator())
            self.stdout.write(f"Changed the password of {user.username}.")
        if generated:
            self.stdout.write(f"Generated password: {password}")

    def new_user(self, options: dict[str, Any]) -> User:
        role = Role(options["role"])
        organisation = find_organisation(options["org"], role.belongs_to) if options["org"] else None
        if problem := role_problem(role, organisation):
            raise CommandError(f"--org: {problem}")
        return User(role=role, organisation=organisation)


def ask_password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass()
    if password != getpass.getpass("Password again: "):
        raise CommandError("The two passwords differ.")
    return password
