"""URLs and REST routes for duplicate pairs."""

from django.urls import path

from fatigue_db.duplicates import views
from fatigue_db.duplicates.api import PairViewSet

urlpatterns = [
    path("duplicates/", views.pair_list, name="duplicates"),
    path("duplicates/<int:pk>/", views.pair_page, name="duplicate"),
    path("duplicates/<int:pk>/verdict/", views.give_verdict, name="duplicate-verdict"),
]
viewsets = [("duplicates", PairViewSet, "duplicate")]
