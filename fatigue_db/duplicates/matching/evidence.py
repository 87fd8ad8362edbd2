"""Explains in sentences why a pair is suspected."""

import numpy as np

from evaluation.arrays import Floats
from evaluation.wording import counted, listed
from fatigue_db.duplicates.matching.authors import SharedAuthors
from fatigue_db.duplicates.matching.neighbours import CandidatePair
from fatigue_db.duplicates.matching.pool import FACTORS, Pool
from fatigue_db.duplicates.matching.score import Agreement

MILLION_TO_ONE_SCORE = 6


def evidence_in_words(
    pool: Pool,
    candidate: CandidatePair,
    agreement: Agreement,
    authors: SharedAuthors | None,
    rivals: float,
    score: float,
) -> list[str]:
    """Return the sentences of evidence. The first says how many tests agree, and how well.

    `authors` is None for series that cite the same source. `rivals` is the estimated number of
    series that could agree by chance.
    """
    a, b = agreement.first, agreement.second
    stress, life = pool.x[b] - pool.x[a] - np.log(candidate.factor), pool.y[b] - pool.y[a]
    sizes = sorted(pool.sizes[[candidate.first, candidate.second]].tolist())
    sentences = [f"{_overlap(len(a), *sizes)}, {_closeness(stress, life, candidate.factor)}."]
    is_usual = candidate.factor in FACTORS
    if not is_usual:
        sentences.append("The factor was fitted to these tests, and the odds allow for that.")
    elif candidate.factor != 1:
        sentences.append("One series probably gives amplitudes as if they were stress ranges.")
    if uninformative := int(np.count_nonzero(~(pool.informative[a] & pool.informative[b]))):
        sentences.append(
            "Run-outs and lives at a usual stopping count agree anyway, so they were not taken "
            f"as evidence: {counted(uninformative, 'match', 'matches')}."
        )
    if unlike := int(np.count_nonzero(pool.runout[a] != pool.runout[b])):
        sentences.append(
            f"In {counted(unlike, 'match', 'matches')}, one series gives a run-out and the other "
            "a failure."
        )
    odds = "over a million" if score >= MILLION_TO_ONE_SCORE else f"about {_roughly(10**score)}"
    where = "lie in this part of the S-N diagram" if is_usual else "have such lives, at any stress"
    return [
        *sentences,
        _about_authors(authors),
        f"Allowing for some {_roughly(rivals)} series that could {where}, the odds against "
        f"chance are {odds} to 1.",
    ]


def scale_note(factor: float, first: str, second: str) -> str:
    """Say what it means that the second series' stresses are `factor` times the first's."""
    if factor == 1:
        return ""
    return (
        f"For the same lives, the stresses of {second} are {factor:.3g} times those of {first}. "
        "If these are the same tests, at least one of the two series is not in nominal stress "
        "range, or was misread."
    )


def _overlap(shared: int, smaller: int, larger: int) -> str:
    if shared == larger:
        return f"All {shared:,} tests of both series agree"
    if shared == smaller:
        return f"All {shared:,} tests of the smaller series are among the {larger:,} of the larger"
    sizes = f"{smaller:,} each" if smaller == larger else f"{smaller:,} and {larger:,}"
    return f"{shared:,} tests agree between series of {sizes}"


def _closeness(stress: Floats, life: Floats, factor: float) -> str:
    in_stress, in_life = (float(np.expm1(np.abs(values).max())) for values in (stress, life))
    words = f"{_within(in_stress)} in stress and {_within(in_life)} in life"
    if max(in_stress, in_life) < 1e-9:
        words = "with identical values"
    if factor == 1:
        return words
    if factor in FACTORS:
        return f"{words} once the lower stresses are doubled"
    if factor < 1:
        return f"{words} once the higher stresses are multiplied by {factor:g}"
    return f"{words} once the lower stresses are multiplied by {factor:g}"


def _within(share: float) -> str:
    return "exactly" if share < 1e-9 else f"within {np.ceil(share * 1000 - 1e-6) / 10:g} %"


def _about_authors(authors: SharedAuthors | None) -> str:
    if authors is None:
        return (
            "Both cite the same source. Its series often share their stress levels and always "
            "their authors, so the lives decide."
        )
    if authors.telling:
        return f"The sources share {listed(authors.telling)} among their authors."
    if authors.common:
        return f"The sources share only a common name, which says little: {listed(authors.common)}."
    if authors.log_factor:
        return "The sources share no author."
    return "The authors of at least one series are not known."


def _roughly(number: float) -> str:
    return f"{float(f'{number:.1g}'):,.0f}"
