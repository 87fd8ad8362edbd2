"""URLs of the import pages, and the REST viewsets."""

from django.urls import path

from fatigue_db.imports import views
from fatigue_db.imports.api.views import CollectionViewSet, ImportViewSet

urlpatterns = [
    path("imports/", views.import_list, name="imports"),
    path("imports/<int:pk>/", views.import_page, name="import"),
    path("imports/<int:pk>/progress/", views.progress, name="import-progress"),
    path("imports/<int:pk>/cancel/", views.cancel, name="cancel-import"),
    path("imports/<int:pk>/undo/", views.undo_import, name="undo-import"),
    path("imports/collections/<slug:key>/", views.collection, name="add-collection"),
]
viewsets = [("imports", ImportViewSet, "import"), ("collections", CollectionViewSet, "collection")]
