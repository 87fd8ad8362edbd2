"""App configuration: connects the logging of sign-ins."""

from importlib import import_module

from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "fatigue_db.accounts"

    def ready(self) -> None:
        # Connects the receivers that log sign-ins.
        import_module("fatigue_db.accounts.throttling")
