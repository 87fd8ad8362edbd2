"""What a later version has lost of an earlier one's listing or answers. Additions are no loss."""

import math

# Within stored data, these are worked out for each request, from the catalogue or as wording.
DERIVED_KEYS = {"category", "recomputed", "summary", "version"}
# These differ each time that an answer is computed.
VARYING_KEYS = {"created_at", "finished_at", "software_version", "version"}
# Fits are iterative, and end a little differently with another scipy or processor.
TOLERANCE = 1e-4


def surface_losses(old, new, path=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path} {key}: gone"
            elif key == "positional":
                if new[key][: len(value)] != value:
                    yield f"{path}: took {value} in this order, now {new[key]}"
            elif key == "required" and isinstance(value, list):
                yield from (f"{path} {one}: now required" for one in new[key] if one not in value)
            else:
                yield from surface_losses(value, new[key], f"{path} {key}")
    elif isinstance(old, list) and isinstance(new, list):
        yield from (f"{path} {one}: gone" for one in old if one not in new)
    elif old != new:
        yield f"{path}: was {old}, now {new}"


def stored_losses(old, new, path=""):
    """Every value is exactly as it was, and every list has its length and order."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            # A result's category is a stored number; that of a series is a derived object.
            is_derived = key in DERIVED_KEYS and isinstance(value, dict | str)
            if key not in new:
                yield f"{path}.{key}: gone"
            else:
                compare = key_losses if is_derived else stored_losses
                yield from compare(value, new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{path}: had {len(old)} entries, now {len(new)}"
        else:
            for place, pair in enumerate(zip(old, new, strict=True)):
                yield from stored_losses(*pair, f"{path}[{place}]")
    elif old != new:
        yield f"{path}: was {old!r:.200}, now {new!r:.200}"


def computed_losses(old, new, path=""):
    """Numbers and codes are as they were. Sentences may be reworded, and lists may grow."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key}: gone"
            elif key not in VARYING_KEYS:
                yield from computed_losses(value, new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list):
        rest = iter(new)
        for place, entry in enumerate(old):
            if all(any(computed_losses(entry, other)) for other in rest):
                same_place = new[place] if place < len(new) else None
                causes = computed_losses(entry, same_place, f"{path}[{place}]")
                yield next(causes, f"{path}[{place}]: out of order")
                return
    elif isinstance(old, float) and isinstance(new, int | float):
        if not math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=TOLERANCE / 100):
            yield f"{path}: was {old}, now {new}"
    elif old != new and not (isinstance(old, str) and isinstance(new, str) and " " in old):
        yield f"{path}: was {old!r:.200}, now {new!r:.200}"


def key_losses(old, new, path=""):
    """Every key is still there, whatever its value."""
    yield from (f"{path}{key}: gone" for key in sorted(set(_keys(old)) - set(_keys(new))))


def _keys(value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f".{key}"
            yield from (f".{key}{rest}" for rest in _keys(inner))
    elif isinstance(value, list):
        yield from (f"[]{rest}" for inner in value for rest in _keys(inner))


LOSSES = {"stored": stored_losses, "computed": computed_losses, "keys": key_losses}


def answer_losses(requests, answers):
    """Each request holds the release's own answer, and says how to compare it."""
    for request, answer in zip(requests, answers, strict=True):
        old, name = request["answer"], request["request"]
        if old["status"] != answer["status"]:
            yield f"{name}: gave {old['status']}, now {answer['status']} {answer['body']!r:.300}"
        else:
            yield from LOSSES[request["compare"]](old["body"], answer["body"], f"{name} ")
