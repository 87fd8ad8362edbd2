"""URLs of the catalogue's own pages."""

from django.urls import path

from fatigue_db.catalogue import views

urlpatterns = [
    path("catalogue/sketches/", views.sheet, name="sketches"),
    path("catalogue/sketches/choices/", views.picker_choices, name="sketch-choices"),
]
