"""URLs for signing in, the user's own account and user management."""

from django.contrib.auth.views import LogoutView
from django.urls import path

from fatigue_db.accounts.views import account, sign_in, users

urlpatterns = [
    path("sign-in/", sign_in.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("welcome/<str:secret>/", sign_in.first_curator, name="first-curator"),
    path("password/<uidb64>/<token>/", sign_in.ChoosePassword.as_view(), name="choose-password"),
    path("account/", account.account, name="account"),
    path("account/password/", account.ChangePassword.as_view(), name="change-password"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="revoke-token"),
    path("users/", users.user_list, name="users"),
    path("users/<int:pk>/access/", users.change_access, name="user-access"),
    path("users/<int:pk>/password-link/", users.password_link, name="user-password-link"),
]
