from django.urls import path

from fatigue_db.pages.models import PageName
from fatigue_db.pages.views import home, operator, reference

urlpatterns = [
    path("", home.home, name="home"),
    path("background/", reference.background, name="background"),
    path("fields/", reference.field_explanations, name="fields"),
]
for name in PageName.values:
    urlpatterns += [
        path(f"{name}/", operator.operator_page, {"name": name}, name=name),
        path(f"{name}/edit/", operator.edit_operator_page, {"name": name}, name=f"edit-{name}"),
    ]
