"""Evaluations as a kind of job."""

from fatigue_db.analysis import jobs
from fatigue_db.analysis.models import Evaluation
from fatigue_db.jobs.dispatch import JobKind

wake_worker = JobKind(Evaluation, "fatigue_db.evaluate", jobs.run_evaluation).wake_worker
