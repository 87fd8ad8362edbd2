"""The routes of derivations, and of the state of the catalogue."""

from typing import Any

urlpatterns: list[Any] = []
viewsets: list[Any] = []
