"""A stored derivation's subsets, tests and judgements, as REST and the downloads list them."""

from collections.abc import Iterator
from typing import Any

from evaluation.resampling import coverage_note
from fatigue_db.analysis.caveats import noted_indicative
from fatigue_db.derivation.api.judgements import JudgementSerializer
from fatigue_db.derivation.judgements import all_judgements, bases_of
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.rules import Evidence

Values = dict[str, Any]


def listed_subsets(derivation: Derivation) -> list[Values]:
    """Return the subsets, numbered from 1. `listed_tests` says which tests each holds."""
    subsets = []
    for number, stored in enumerate(derivation.content["subsets"], start=1):
        subset: Values = {"number": number, **stored}
        del subset["tests"]
        if "result" in stored:
            subset["result"] = stored["result"] | {"interval": stored["interval"]}
            if derivation.evidence == Evidence.INDICATIVE:
                subset["result"] = noted_indicative(subset["result"])
        if stored.get("interval"):
            subset["interval_note"] = coverage_note(stored["sources"])
        subsets.append(subset)
    return subsets


def listed_tests(derivation: Derivation) -> Iterator[Values]:
    """Yield every candidate test, with what became of it and the numbers of its subsets."""
    content = derivation.content
    series = {entry["id"]: entry for entry in content["series"]}
    source_names = {entry["id"]: entry["name"] for entry in content["sources"] if entry["id"]}
    members = [set(subset["tests"]) for subset in content["subsets"]]
    columns: Values = dict(derivation.tests)
    for row in zip(*columns.values(), strict=True):
        test = dict(zip(columns, row, strict=True))
        owner = series[test["series"]]
        yield {
            "id": test["id"],
            "series": owner["id"],
            "series_name": owner["name"],
            "source": owner["source"],
            "source_name": source_names.get(owner["source"]),
            **test,
            "used": test["rule"] is None,
            "subsets": [number for number, ids in enumerate(members, 1) if test["id"] in ids],
        }


def listed_judgements(derivation: Derivation) -> list[Values]:
    """Return the judgements and withdrawals that rest on it, the latest first."""
    own = list(all_judgements().filter(derivation=derivation))
    return list(JudgementSerializer(own, many=True, context={"bases": bases_of(own)}).data)
