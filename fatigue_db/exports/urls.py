"""URLs of the downloads, for pages and REST."""

from django.urls import path

from fatigue_db.exports import api, views

SEARCH = "exports/search.<slug:ending>"
EVALUATION = "exports/evaluations/<int:pk>.<slug:ending>"
DERIVATION = "exports/derivations/<int:pk>.<slug:ending>"
TEMPLATE = "exports/template.xlsx"

urlpatterns = [
    path(SEARCH, views.export_search, name="export-search"),
    path(EVALUATION, views.export_evaluation, name="export-evaluation"),
    path(DERIVATION, views.export_derivation, name="export-derivation"),
    path(TEMPLATE, views.import_template, name="import-template"),
]
api_patterns = [
    path(SEARCH, api.SearchExport.as_view(), name="export-search"),
    path(EVALUATION, api.EvaluationExport.as_view(), name="export-evaluation"),
    path(DERIVATION, api.DerivationExport.as_view(), name="export-derivation"),
    path(TEMPLATE, api.TemplateExport.as_view(), name="import-template"),
]
