"""The tests of a file on one S-N diagram."""

from itertools import compress

from evaluation import Sample
from fatigue_db.formats.bundle import Bundle
from fatigue_db.imports.report import draft_name, storable_text
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.grouped_diagram import grouped_diagram
from fatigue_db.plots.thinning import even_sample
from fatigue_db.records.models import CYCLE_FIELDS


def preview_diagram(bundle: Bundle) -> dict[str, Figure | int] | None:
    """The figure, with the numbers of tests that are plotted and in all. The bundle is sound."""
    total = sum(len(draft.tests) for draft in bundle.series)
    if not total:
        return None
    every = ((draft, test) for draft in bundle.series for test in draft.tests)
    picked = list(compress(every, even_sample(total)))
    names = [storable_text(draft_name(draft)) for draft, _ in picked]
    tests = [test for _, test in picked]
    sample = Sample(
        [test["stress_range"] for test in tests],
        {name: [test.get(field) for test in tests] for name, field in CYCLE_FIELDS.items()},  # type: ignore[misc]
        [test.get("runout", False) for test in tests],
        specimen=[test.get("specimen") for test in tests],
        series=names,
    )
    order = list(dict.fromkeys(names))
    figure = grouped_diagram(sample, sample.lives(), names, order, title="Series", unlabelled="")
    return {"figure": figure, "plotted": len(tests), "total": total}
