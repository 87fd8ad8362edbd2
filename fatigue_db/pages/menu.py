"""The menu at the top of every page: a row of groups, and below it the current group's pages."""

from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest

from fatigue_db.accounts.roles import Role


@dataclass(frozen=True)
class MenuEntry:
    """One menu item, shown to users with at least `role`.

    `covers` lists the URL names of the pages on which it is highlighted. It links to the first.
    """

    label: str
    covers: tuple[str, ...]
    role: Role | None = None

    @property
    def page(self) -> str:
        return self.covers[0]


def _entry(label: str, pages: str, role: Role | None = None) -> MenuEntry:
    return MenuEntry(label, tuple(pages.split()), role)


MENU = {
    "Home": [_entry("Home", "home")],
    "Test data": [
        _entry("Search", "overview section series"),
        _entry("Review", "review review-paper decisions", Role.CONTRIBUTOR),
        _entry("Duplicates", "duplicates duplicate"),
        _entry("History", "history change", Role.READER),
    ],
    "Catalogue": [
        _entry(
            "Catalogue",
            "catalogue catalogue-table detail group sketches properties new-property edit-property",
        ),
        _entry("State of the catalogue", "catalogue-state"),
        _entry(
            "Derivations",
            "derivations derivation new-derivation derivation-step derivation-print "
            "judge-derivation withdraw-judgement",
        ),
    ],
    "Sources": [_entry("Sources", "sources source")],
    "Evaluations": [
        _entry(
            "Stored",
            "evaluations evaluation evaluation-series new-evaluation evaluate-again "
            "compare-methods evaluation-checks evaluation-report",
        ),
        _entry("Influences", "influences"),
        _entry("Your own tests", "own-tests", Role.READER),
    ],
    "Design": [
        _entry("Design curves", "design-curves"),
        _entry("Life under a spectrum", "design-life", Role.READER),
        _entry("Low-cycle life", "design-low-cycle", Role.READER),
    ],
    "Enter data": [
        _entry(
            "Type a paper",
            "new-source new-series edit-source edit-series edit-tests",
            Role.CONTRIBUTOR,
        ),
        _entry("Import files", "imports import undo-import", Role.CONTRIBUTOR),
    ],
    "Background": [_entry("Methods", "background"), _entry("Fields", "fields")],
}


def site_menu(request: HttpRequest) -> dict[str, Any]:
    """Return the menu entries that the user may see. This is a template context processor."""
    user: Any = getattr(request, "user", None)
    signed_in = getattr(user, "is_authenticated", False)
    current_page = getattr(request.resolver_match, "view_name", None)
    groups: list[MenuEntry] = []
    submenu: list[MenuEntry] = []
    for label, entries in MENU.items():
        visible = [e for e in entries if not e.role or (signed_in and user.has_role(e.role))]
        if visible:
            groups.append(MenuEntry(label, tuple(page for e in visible for page in e.covers)))
            submenu = visible if len(visible) > 1 and current_page in groups[-1].covers else submenu
    return {"site_menu": groups, "group_menu": submenu, "public_read": settings.PUBLIC_READ}
