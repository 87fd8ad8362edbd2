"""The tests of the open weld workbook, as arrays."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import django
import numpy as np
from django.apps import apps

from evaluation import Sample
from evaluation.arrays import Flags, Floats, Integers

if TYPE_CHECKING:
    from fatigue_db.exchange.formats.bundle import Bundle

WORKBOOK = "Weld-Fatigue-Database.xlsx"


@dataclass(frozen=True)
class Workbook:
    """One entry for each test. Series and sources are numbered from 0."""

    stress_range: Floats
    cycles: Floats
    runout: Flags
    series: Integers
    source: Integers

    def samples(self, by: Integers) -> Iterator[Sample]:
        """One sample for each value of `by`, in rising order."""
        order = np.argsort(by, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(by[order])) + 1):
            yield Sample(
                self.stress_range[rows],
                self.cycles[rows],
                self.runout[rows],
                series_ids=self.series[rows].tolist(),
                source_ids=self.source[rows].tolist(),
            )


def set_up_django() -> None:
    if not apps.ready:
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
        django.setup()


def read_bundle(folder: Path) -> "Bundle":
    set_up_django()
    # The reader imports the models, which need the set-up.
    from fatigue_db.exchange.datasets.wfd import read_wfd
    from fatigue_db.exchange.reading.sheets import read_sheets

    bundle = read_wfd(read_sheets((folder / WORKBOOK).read_bytes()))
    if bundle is None or bundle.errors:
        raise SystemExit(f"{folder / WORKBOOK} is not an edition that can be read.")
    return bundle


def read_workbook(folder: Path) -> Workbook:
    bundle = read_bundle(folder)
    sources = {source.key: number for number, source in enumerate(bundle.sources)}
    rows = [
        (
            test["stress_range"],
            float(test["cycles_n6" if test["runout"] else "cycles_n0"]),
            test["runout"],
            number,
            sources[series.sources[0]],
        )
        for number, series in enumerate(bundle.series)
        for test in series.tests
    ]
    return Workbook(*map(np.array, zip(*rows, strict=True)))
