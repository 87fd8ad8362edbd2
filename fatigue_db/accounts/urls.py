from django.contrib.auth.views import LogoutView
from django.urls import path

from fatigue_db.accounts.views import entrance, own, users

urlpatterns = [
    path("sign-in/", entrance.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("welcome/<str:secret>/", entrance.first_curator, name="first-curator"),
    path("password/<uidb64>/<token>/", entrance.ChoosePassword.as_view(), name="choose-password"),
    path("account/", own.account, name="account"),
    path("account/password/", own.ChangePassword.as_view(), name="change-password"),
    path("account/tokens/<int:pk>/revoke/", own.revoke_token, name="revoke-token"),
    path("users/", users.user_list, name="users"),
    path("users/<int:pk>/access/", users.change_access, name="user-access"),
    path("users/<int:pk>/password-link/", users.password_link, name="user-password-link"),
]
