"""Puts a test's cycles under their criterion, from all that its row says about its end."""

from evaluation.sample import STOPPED
from fatigue_db.exchange.reading.outcomes import Outcome, read_outcome
from fatigue_db.formats.tables import Row, TableReader
from fatigue_db.records.models import CYCLE_FIELDS

STOP = CYCLE_FIELDS[STOPPED]
# A run-out cannot have reached these, so its one count there is that of its stop.
FINAL = ("cycles", CYCLE_FIELDS["N0"], CYCLE_FIELDS["N4"])
MAY_RUN_OUT = (Outcome.RUNOUT, Outcome.UNCLEAR)


def settle_cycles(row: Row, reader: TableReader) -> None:
    values = row.values
    counts = {n: values.pop(n) for n in ("cycles", *CYCLE_FIELDS.values()) if n in values}
    counts = {name: count for name, count in counts.items() if count is not None}
    if not counts:
        reader.complain(row, "cycles", "", "needs a count, as no other column gives cycles.")
        return
    if (
        "cycles" in counts
        and len(counts) > 1
        and (life := counts.pop("cycles")) not in counts.values()
    ):
        complaint = "is none of the counts under cycles_n0 to cycles_n6. Correct it, or empty it."
        reader.complain(row, "cycles", life, complaint)
    flag = values.get("runout")
    signs = [*row.marked_as_runout, *counts.keys() & {STOP}]
    if flag is False and signs:
        reader.complain(row, "runout", "no", f"contradicts the run-out under {signs[0]}.")
    elif flag is None and not signs and read_outcome(values.get("remarks") or "") in MAY_RUN_OUT:
        complaint = "may mean a run-out. Put yes or no under runout."
        reader.complain(row, "remarks", values["remarks"], complaint)
    values["runout"] = bool(flag or signs)
    if values["runout"] and STOP not in counts:
        stops = [n for n in counts if n in (row.marked_as_runout or FINAL)]
        if len(stops) == 1:
            counts[STOP] = counts.pop(stops[0])
        else:
            reader.complain(row, STOP, "", "needs the count at which this run-out was stopped.")
    if "cycles" in counts:
        counts[CYCLE_FIELDS["N0"]] = counts.pop("cycles")
    values |= counts
