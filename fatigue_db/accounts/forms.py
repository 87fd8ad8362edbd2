"""Forms for accounts."""

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm

from fatigue_db.accounts.models import ApiToken, User
from fatigue_db.accounts.roles import Role


class UniqueNameForm(forms.ModelForm):
    """A base form that rejects a username that is taken, ignoring case."""

    def clean_username(self) -> str:
        # Checked here, or both of the model's unique constraints would report the same error.
        name: str = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=name).exists():
            raise forms.ValidationError("A user with that username already exists.")
        return name


class FirstCuratorForm(UniqueNameForm, BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["username"]

    def save(self, commit: bool = True) -> User:
        self.instance.role = Role.CURATOR
        user: User = super().save(commit)
        return user


class NewUserForm(UniqueNameForm):
    """Creates a user without a password. They choose one through a one-time link."""

    class Meta:
        model = User
        fields = ["username", "role"]

    def save(self, commit: bool = True) -> User:
        self.instance.set_unusable_password()
        user: User = super().save(commit)
        return user


class UserAccessForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["role", "is_active"]


class TokenForm(forms.ModelForm):
    class Meta:
        model = ApiToken
        fields = ["label"]
