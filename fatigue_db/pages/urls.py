"""URLs for the home, reference, catalogue and operator's pages."""

from django.urls import path, re_path

from fatigue_db.pages.catalogue import views as catalogue
from fatigue_db.pages.models import PageName
from fatigue_db.pages.views import home, operator, reference

urlpatterns = [
    path("", home.home, name="home"),
    path("background/", reference.background, name="background"),
    path("fields/", reference.field_explanations, name="fields"),
    path("catalogue/", catalogue.catalogue_page, name="catalogue"),
    path("catalogue/groups/<str:key>/", catalogue.group_page, name="group"),
    # Only a detail's code has a hyphen.
    re_path(r"^catalogue/(?P<table>[^/-]+)/\Z", catalogue.table_page, name="catalogue-table"),
    re_path(r"^catalogue/(?P<code>[^/]+)/\Z", catalogue.detail_page, name="detail"),
]
for name in PageName.values:
    urlpatterns += [
        path(f"{name}/", operator.operator_page, {"name": name}, name=name),
        path(f"{name}/edit/", operator.edit_operator_page, {"name": name}, name=f"edit-{name}"),
    ]
