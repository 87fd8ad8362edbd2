"""The browsable REST documentation, inside the site's page layout."""

from typing import Any

from django.contrib.auth.views import redirect_to_login
from drf_spectacular.views import SpectacularSwaggerSplitView
from rest_framework.exceptions import APIException, NotAuthenticated

from fatigue_db.common.errors import error_response


class RestDocs(SpectacularSwaggerSplitView):
    url_name = "api:schema"
    template_name = "pages/rest_docs.html"

    def handle_exception(self, exc: Exception) -> Any:
        if isinstance(exc, NotAuthenticated):
            return redirect_to_login(self.request.get_full_path())
        if isinstance(exc, APIException):
            return error_response(self.request, exc.status_code, "Refused", str(exc.detail))
        raise exc
