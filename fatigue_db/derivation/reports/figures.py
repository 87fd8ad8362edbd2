"""Chooses what each figure of a derivation shows, from its stored tests."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from evaluation.categories import strength_text
from fatigue_db.derivation.comparisons import PROPOSED, TODAY
from fatigue_db.derivation.influences import Finding
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.rules import FAILURES, Evidence
from fatigue_db.derivation.stored_tests import StoredTests
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.evidence_diagrams import (
    Fates,
    Level,
    SourceColumn,
    as_indicative,
    candidates_diagram,
    sources_diagram,
)
from fatigue_db.plots.influence_diagram import InfluenceDiagram

OWNERS = {TODAY: "Today", PROPOSED: "Proposed"}


class Figures:
    """The figures of a derivation that has candidate tests."""

    def __init__(self, derivation: Derivation, stored: StoredTests) -> None:
        self.content, self.stored, self.evidence = derivation.content, stored, derivation.evidence
        self.whole, self.symbol = self.content["subsets"][0], self.content["symbol"]
        self.used_sources = [entry for entry in self.content["sources"] if entry["n"]]

    def candidates(self) -> Figure:
        return self._on_sn_axes(self._fates)

    def evidence_alone(self) -> Figure | None:
        """Return the S-N diagram without what was left out, if there is that and a result."""
        if not self._fates.left_out or "result" not in self.whole:
            return None
        return self._on_sn_axes(replace(self._fates, left_out=()))

    def sources(self) -> Figure:
        series = {entry["id"]: entry for entry in self.content["series"]}
        columns = [
            SourceColumn(
                entry["name"],
                entry["strength"] or 0,
                [(s["name"], s["n"], s["strength"] or 0) for s in map(series.__getitem__, own)],
            )
            for entry in self.used_sources
            if (own := entry["series"])
        ]
        return self._styled(
            sources_diagram(columns, self._ours(), self.whole["slope"], self.symbol)
        )

    def influence(self, finding: Finding) -> Figure | None:
        if not (found := finding.influence):
            return None
        stored, title = self.stored, finding.factor.title
        diagram = InfluenceDiagram(
            stored.sample, stored.lives, finding.rows, finding.strengths, self.symbol
        )
        if not found.trend:
            return self._styled(diagram.by_groups(found, finding.values, title))
        figure = diagram.along(found, found.trend, finding.values.astype(float), title)
        # The band takes every failure as independent, and so is far too narrow.
        figure["data"] = [trace for trace in figure["data"] if "fill" not in trace]
        return self._styled(figure)

    def _on_sn_axes(self, fates: Fates) -> Figure:
        stored, levels = self.stored, self._ours() + self._categories()
        return self._styled(
            candidates_diagram(stored.sample, stored.lives, fates, levels, self.symbol)
        )

    def _styled(self, figure: Figure) -> Figure:
        return as_indicative(figure) if self.evidence == Evidence.INDICATIVE else figure

    @cached_property
    def _fates(self) -> Fates:
        stored, steps = self.stored, self.content["funnel"]
        titles = {step["rule"]: step["title"] for step in steps}
        return Fates(
            used=[
                (f"[{number}] {entry['name']}", stored.used & (stored.sources == entry["id"]))
                for number, entry in enumerate(self.used_sources, 1)
            ],
            outlasting=stored.rules == FAILURES,
            left_out=[
                (step["title"], stored.rules == step["rule"])
                for step in steps
                if step["rule"] != FAILURES and step["failed"] + step["not_reported"]
            ],
            reasons={
                row: f"{titles[stored.rules[row]]}: {stored.tests['reason'][row]}"
                for row in np.flatnonzero(~stored.used & (stored.rules != FAILURES)).tolist()
            },
        )

    def _ours(self) -> list[Level]:
        if not (result := self.whole.get("result")):
            return []
        names = {
            "characteristic": f"{self.symbol}c = {{}} MPa, m = {result['slope']:g}",
            "mean": "Mean: {} MPa",
        }
        return [
            Level(role, name.format(strength_text(strength)), strength, result["slope"])
            for role, name in names.items()
            if (strength := result[f"strength_{role}"])
        ]

    def _categories(self) -> list[Level]:
        """Return today's and the proposed categories; of many, the highest and the lowest."""
        today, proposed = self._extremes(TODAY), self._extremes(PROPOSED)
        # One line on top of another would hide it.
        shared = today.items() & proposed.items()
        levels = []
        for kind, lines in ((TODAY, today), (PROPOSED, proposed)):
            for (value, slope), rank in lines.items():
                is_shared = ((value, slope), rank) in shared
                if kind == TODAY or not is_shared:
                    owner = "Today, proposed" if is_shared else OWNERS[kind]
                    own_slope = "" if slope == self.whole["slope"] else f", m = {slope:g}"
                    levels.append(
                        Level(kind, f"{owner}: {value:.4g}{own_slope}{rank}", value, slope)
                    )
        return levels

    def _extremes(self, kind: str) -> dict[tuple[float, float], str]:
        """Return the value and slope of the categories to draw, with a word if there are more."""
        own = [one for one in self.whole["compared"] if one["kind"] == kind]
        lines = sorted(((c["value"], c["slope"] or self.whole["slope"]) for c in own), reverse=True)
        if len(lines) <= 2:
            return dict.fromkeys(lines, "")
        return {lines[0]: " (max)", lines[-1]: " (min)"}
