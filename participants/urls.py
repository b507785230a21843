from django.contrib.auth.views import LogoutView
from django.urls import path

from participants.views import organisation, setup, signin

urlpatterns = [
    path("setup/", setup.setup, name="setup"),
    path("accounts/login/", signin.SignIn.as_view(), name="account_login"),
    path("accounts/logout/", LogoutView.as_view(), name="account_logout"),
    path("organisations/<uuid:uid>/", organisation.organisation, name="organisation"),
]
