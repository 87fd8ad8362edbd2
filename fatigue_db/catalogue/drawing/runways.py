"""Table 8.10: the top of a crane runway beam in section, under a wheel."""

from functools import partial

from fatigue_db.catalogue.drawing.canvas import (
    FITTING,
    WHITE,
    Canvas,
    Point,
    arc,
    bend,
    mirrored,
    points,
    xy,
)
from fatigue_db.catalogue.drawing.parts import (
    Drawings,
    gap,
)

MIDDLE, UNDER, WEB_BOTTOM = 120, 58, 132
LEFT, RIGHT = 107, 133
WORDS = {"full": "full penetration", "partial": "partial penetration", "fillet": "fillet welds"}


def _both_sides(left: list[Point]) -> list[Point]:
    return left + mirrored(reversed(left), MIDDLE)


def _top_chord(c: Canvas, stem_end: float | None, stem_face: float = LEFT) -> None:
    """Draw the rail and the flange. A rolled flange has a stem, which ends at this level."""
    outline = points((48, UNDER - 15), (48, UNDER))
    if stem_end:
        outline += [*arc(xy(stem_face - 14, UNDER + 14), 14, 90, 0), xy(stem_face, stem_end)]
    c.shape(_both_sides(outline))
    c.shape(
        _both_sides(points((106, 24), (106, 32), (113, 34), (113, 38), (98, 40), (98, 43))),
        FITTING.front,
    )
    c.load(xy(MIDDLE, 2), xy(MIDDLE, 23), 2.6)


def rolled(c: Canvas) -> None:
    _top_chord(c, WEB_BOTTOM)
    c.crack(xy(RIGHT, UNDER + 15), xy(RIGHT - 16, UNDER + 15))
    c.caption("rolled, no weld")


def welded(c: Canvas, weld: str, tee: bool = False) -> None:
    """`weld` is a key of WORDS. It joins the web to the flange, or to the stem of a T-profile."""
    joint = 94 if tee else UNDER
    c.rectangle((LEFT, RIGHT), (joint, WEB_BOTTOM))
    # Fillet welds need a shoulder, so their stem is thicker than the web.
    _top_chord(c, joint if tee else None, LEFT - 13 if weld == "fillet" else LEFT)
    root = xy(RIGHT - {"full": 13, "partial": 7, "fillet": 0}[weld], joint)
    if tee and weld != "fillet":
        toe = xy(RIGHT, joint + 10)
        seam = [root, *bend(toe - 20j, xy(RIGHT + 8, joint), toe)]
    elif tee:
        toe = xy(RIGHT, joint + 13)
        seam = [root, root + 13, toe]
    else:
        toe = xy(RIGHT, joint + (24 if weld == "full" else 18))
        seam = [root, xy(RIGHT + (13 if weld == "full" else 18), joint), toe]
    c.weld(seam)
    c.weld(mirrored(seam, MIDDLE))
    c.dimension("tw", xy(LEFT, 124), xy(RIGHT, 124), label=25)
    if weld == "full":
        c.crack(toe + 1j, toe + 1j - 13)
        if not tee:
            c.angle("theta", xy(LEFT, toe.imag), 22, (270, 298.4), label=7 + 31j)
    else:
        left_root = mirrored([root], MIDDLE)[0]
        gap(c, left_root, root)
        if tee and weld == "partial":
            throat = xy(RIGHT + 4, joint)
        else:
            face = (toe - seam[1]) / abs(toe - seam[1])
            throat = toe + face * ((root - toe) / face).real
        c.crack(root, throat + (throat - root) * 0.15)
        outer = mirrored([throat], MIDDLE)[0]
        c.line(left_root, outer, colour=WHITE, width=3)
        c.dimension(
            "a", left_root, outer, label=(outer - left_root) * (0.5 + 15 / abs(outer - left_root))
        )
    c.caption(f"T-profile, {WORDS[weld]}" if tee else WORDS[weld])


DRAWINGS: Drawings = {
    "8.10-1": rolled,
    "8.10-2": partial(welded, weld="full"),
    "8.10-3": partial(welded, weld="partial"),
    "8.10-4": partial(welded, weld="fillet"),
    "8.10-5": partial(welded, weld="full", tee=True),
    "8.10-6": partial(welded, weld="partial", tee=True),
    "8.10-7": partial(welded, weld="fillet", tee=True),
}
