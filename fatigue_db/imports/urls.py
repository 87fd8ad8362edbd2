"""URLs of the import pages, and the REST viewset."""

from django.urls import path

from fatigue_db.imports import views
from fatigue_db.imports.api.views import ImportViewSet

urlpatterns = [
    path("imports/", views.import_list, name="imports"),
    path("imports/<int:pk>/", views.import_page, name="import"),
    path("imports/<int:pk>/progress/", views.progress, name="import-progress"),
    path("imports/<int:pk>/cancel/", views.cancel, name="cancel-import"),
    path("imports/<int:pk>/undo/", views.undo_import, name="undo-import"),
]
viewsets = [("imports", ImportViewSet, "import")]
