"""URLs of the design pages and their REST routes."""

from django.urls import path

from fatigue_db.design.api import views as api
from fatigue_db.design.views.curves import curves_page
from fatigue_db.design.views.life import life_page
from fatigue_db.design.views.low_cycle import low_cycle_page
from fatigue_db.design.views.overlay import overlay

urlpatterns = [
    path("design/", curves_page, name="design-curves"),
    path("design/life/", life_page, name="design-life"),
    path("design/low-cycle/", low_cycle_page, name="design-low-cycle"),
    path("design/overlay/", overlay, name="design-overlay"),
]
api_patterns = [
    path("design/curves/", api.Curves.as_view(), name="design-curves"),
    path("design/life/", api.Life.as_view(), name="design-life"),
    path("design/low-cycle/", api.LowCycle.as_view(), name="design-low-cycle"),
    path("design/standing/", api.Standing.as_view(), name="design-standing"),
]
