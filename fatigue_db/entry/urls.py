"""URLs for entering, correcting, deleting and restoring records, and for the history."""

from django.urls import path

from fatigue_db.entry.changes import views as changes
from fatigue_db.entry.views import bulk, properties, series, sources, tests
from fatigue_db.records.models import Series, Source

PREVIOUS = "series/<int:pk>/previous-evaluations/"

urlpatterns = [
    path("sources/new/", sources.new_source, name="new-source"),
    path("sources/matching/", sources.matching_sources, name="matching-sources"),
    path("sources/<int:pk>/edit/", sources.edit_source, name="edit-source"),
    path("series/new/", series.new_series, name="new-series"),
    path("series/<int:pk>/edit/", series.edit_series, name="edit-series"),
    path("series/<int:pk>/tests/", tests.edit_tests, name="edit-tests"),
    path("series/<int:pk>/tests/check/", tests.check_tests, name="check-tests"),
    path("series/paste/", tests.paste_tests, name="paste-tests"),
    path(f"{PREVIOUS}new/", series.edit_previous, name="new-previous"),
    path(f"{PREVIOUS}<int:previous_id>/", series.edit_previous, name="edit-previous"),
    path(f"{PREVIOUS}<int:previous_id>/delete/", series.delete_previous, name="delete-previous"),
    path("properties/", properties.property_list, name="properties"),
    path("properties/new/", properties.new_property, name="new-property"),
    path("properties/<int:pk>/edit/", properties.edit_property, name="edit-property"),
    path("properties/<int:pk>/delete/", properties.remove_property, name="delete-property"),
    path("history/", changes.history, name="history"),
    path("history/<int:pk>/", changes.change_page, name="change"),
    path("history/<int:pk>/restore/", changes.restore_record, name="restore"),
    path("series/assign-detail/", bulk.assign, name="assign-detail"),
    path("series/<int:pk>/delete/", bulk.delete_record, {"model": Series}, name="delete-series"),
    path("sources/<int:pk>/delete/", bulk.delete_record, {"model": Source}, name="delete-source"),
]
