"""The list of imports, where a file is sent."""

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from fatigue_db.accounts.access import require_role, viewing
from fatigue_db.accounts.roles import Role
from fatigue_db.common.tables import build_table
from fatigue_db.exchange.decoding import LARGEST_FILE, TOO_LARGE
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.history.models import Route
from fatigue_db.imports.models import visible_imports
from fatigue_db.imports.options import Options
from fatigue_db.imports.submission import submit
from fatigue_db.imports.tables import import_columns
from fatigue_db.jobs.limits import TooManyJobsError


@viewing
@require_http_methods(["GET", "HEAD", "POST"])
def import_list(request: HttpRequest) -> HttpResponse:
    refusal = ""
    if request.method == "POST":
        user = require_role(request, Role.CONTRIBUTOR)
        file = request.FILES.get("file")
        try:
            if not isinstance(file, UploadedFile):
                raise UnreadableFileError("Choose a file first.")
            return redirect(submit(user, Route.PAGE, file, Options(), dry_run=True))
        except (UnreadableFileError, TooManyJobsError) as error:
            refusal = str(error)
    imports = visible_imports(request.user).defer("figure")
    context = {
        "table": build_table(
            request, imports, import_columns(), empty="No file has been imported."
        ),
        "refusal": refusal,
        "largest": LARGEST_FILE,
        "too_large": TOO_LARGE,
    }
    return render(request, "imports/list.html", context)
