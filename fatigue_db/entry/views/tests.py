"""Step three of entry: views for the grid of tests."""

from dataclasses import asdict

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_POST

from fatigue_db.accounts.access import role_required
from fatigue_db.accounts.roles import Role
from fatigue_db.entry.conflicts import Values
from fatigue_db.entry.grid.columns import COLUMNS, LABELS, MAX_ROWS
from fatigue_db.entry.grid.form import GridForm
from fatigue_db.entry.grid.paste import read_block
from fatigue_db.entry.views.base import FormHandler
from fatigue_db.entry.views.series import editable_series
from fatigue_db.exchange.reading import UnreadableFileError
from fatigue_db.records.models import Series


@role_required(Role.CONTRIBUTOR)
def edit_tests(request: HttpRequest, pk: int) -> HttpResponse:
    def load() -> Series:
        series = editable_series(request, pk)
        if (size := series.tests.count()) > MAX_ROWS:
            raise BadRequest(
                f"This series has {size:,} tests, and the grid takes {MAX_ROWS:,}. Change them "
                "over REST."
            )
        return series

    def done(form: GridForm) -> tuple[str, str]:
        ids = [test.pk for test in form.tests.values()]
        span = f" Their IDs run from {min(ids)} to {max(ids)}." if len(ids) > 1 else ""
        confirmation = f"Series {pk} is saved with {form.counts()}.{span}"
        return confirmation, form.record.get_absolute_url()

    def context(form: GridForm) -> Values:
        grid = {
            "columns": [asdict(column) for column in COLUMNS],
            "rows": form.rows,
            "report": form.report() if form.is_bound else None,
        }
        return {"columns": COLUMNS, "grid": grid}

    return FormHandler(GridForm, "entry/tests.html", load, done, context).respond(request)


@require_POST
@role_required(Role.CONTRIBUTOR)
def check_tests(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the errors, warnings and diagram of unsaved rows as JSON."""
    form = GridForm(editable_series(request, pk), GridForm.sent(request.POST))
    form.is_valid()
    return JsonResponse(form.report())


@require_POST
@role_required(Role.CONTRIBUTOR)
def paste_tests(request: HttpRequest) -> HttpResponse:
    """Return a pasted block as grid rows, in JSON.

    The other POST values are the user's answers to the reader's questions.
    """
    column = request.POST.get("first_column", "")
    if column not in LABELS:
        raise BadRequest("The grid has no such column.")
    answers = {name: request.POST.get(name, "") for name in request.POST}
    try:
        return JsonResponse(asdict(read_block(answers.get("block", ""), column, answers)))
    except UnreadableFileError as error:
        return JsonResponse({"refusal": str(error)})
