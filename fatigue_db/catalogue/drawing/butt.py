"""Table 8.3: transverse butt welds."""

from functools import partial

from fatigue_db.catalogue.drawing.canvas import (
    FITTING,
    STEEL,
    WELD,
    WHITE,
    Canvas,
    arc,
    flipped,
    mirrored,
    points,
    polar,
    rectangle,
    xy,
)
from fatigue_db.catalogue.drawing.parts import (
    BEAM_DEPTH,
    FLANGE,
    SPAN,
    WEB,
    Drawings,
    beam,
    butt_weld,
    cap,
    cap_dimensions,
    double_v,
    fillet,
    flank_angle,
    gap,
    i_section,
    misalignment,
    plate,
    pull_solid,
    single_v,
    slope,
)

# A spliced plate's faces and depth, and the middle and half the width of its weld.
TOP, BOTTOM, DEEP, SEAM, HALF = 68, 92, 50, 100, 15
FACES = (TOP, BOTTOM)
# The height at which a cap is drawn, by its limit as a percentage of the weld's width.
CAP_HEIGHTS = {0: 0, 10: 3.5, 20: 7}


def _plate(c: Canvas, tapered: bool = False, top: float = TOP) -> None:
    if tapered:
        upper = points((SPAN[0], top), (SEAM + HALF, top), (167, top - 13), (SPAN[1], top - 13))
        c.prism([*upper, xy(SPAN[1], BOTTOM), xy(SPAN[0], BOTTOM)], (0, DEEP))
        pull_solid(c, (top, BOTTOM), DEEP)
        slope(c, 4, xy(150, top - 46), xy(141, top - 6.5, 36))
    else:
        plate(c, (top, BOTTOM), DEEP)
    c.thickness("t", 40, (top, BOTTOM), label=7 + (BOTTOM - top - 24) * 0.7j)


def _toe_crack(c: Canvas, x: float = SEAM - HALF) -> None:
    c.crack(xy(x, TOP + 11), xy(x, TOP), xy(x, TOP, 24))


def _cap_words(percent: int) -> str:
    return f"cap ≤ {percent} %" if percent else "ground flush"


def plate_splice(c: Canvas, percent: int, tapered: bool = False) -> None:
    height = CAP_HEIGHTS[percent]
    _plate(c, tapered)
    butt_weld(c, double_v(SEAM, FACES, HALF, height), DEEP)
    if percent:
        _toe_crack(c)
        c.dimension("bw", xy(SEAM - HALF, BOTTOM), xy(SEAM + HALF, BOTTOM), 17j)
        flank_angle(c, xy(SEAM - HALF, BOTTOM), HALF, height)
        c.thin(xy(SEAM, BOTTOM + height), xy(142, BOTTOM + height))
        c.thickness("hw", 138, (BOTTOM, BOTTOM + height), label=12 + 10j)
    else:
        _toe_crack(c, SEAM)
        c.ground(xy(SEAM, TOP, DEEP))
        c.ground(xy(SEAM, BOTTOM), 270)
    c.caption(_cap_words(percent))


def _weld_section(c: Canvas, percent: int, misaligned: bool) -> None:
    """Draw the enlarged section of a flange's weld below a beam."""
    y, x, half, height = (114, 132), 70, 12, CAP_HEIGHTS[percent] * 0.8
    drop = 4 if misaligned else 0
    c.rectangle((8, x), (y[0] + drop, y[1] + drop))
    c.rectangle((x, 134), y)
    section = double_v(x, y, half, height)
    c.weld([point + drop * (x + half - point.real) / (2 * half) * 1j for point in section])
    c.thickness("t", 14, (y[0] + drop, y[1] + drop), label=7)
    if misaligned:
        misalignment(c, 112, (sum(y) / 2 + drop, sum(y) / 2), label=16j + 7)
    if percent:
        cap_dimensions(c, x, y[0], half, height - drop / 4)
        flank_angle(c, xy(x - half, y[1] + drop), half, height)
    else:
        c.ground(xy(x, y[0]))
        c.ground(xy(x, y[1]), 270)


def beam_splice(
    c: Canvas, percent: int, rolled: bool = True, copes: bool = False, inspected: bool = True
) -> None:
    y = (24, 88)
    beam(c, y, rolled, (SPAN[0], SEAM - 4))
    rise = 1.5 if percent else 0
    c.bar(
        i_section((y[0] - rise, y[1] + rise), rolled, FLANGE + 2 * rise), (SEAM - 4, SEAM + 4), WELD
    )
    beam(c, y, rolled, (SEAM + 4, SPAN[1]))
    if copes:
        c.shape(arc(xy(SEAM, y[1] - FLANGE, WEB[0]), 13, 0, 180), WHITE)
        # The flange hides part of the upper one.
        hole = arc(xy(SEAM, y[0] + FLANGE + 5, WEB[0]), 13, 193, 347)
        c.shape(hole, WHITE)
    pull_solid(c, y, BEAM_DEPTH)
    x = SEAM - 5 if percent else SEAM
    c.crack(xy(x, y[0] + FLANGE), xy(x, y[0]), xy(x, y[0], 22))
    c.note(
        ("with cope holes" if copes else "rolled profile") if rolled else "welded girder",
        xy(188, 115),
    )
    if inspected:
        _weld_section(c, percent, misaligned=copes and percent > 0)
        c.note(_cap_words(percent), xy(188, 130))
    else:
        c.rectangle((8, 134), (114, 132))
        c.weld(double_v(70, (114, 132), 12, 6))
        c.note("not inspected", xy(188, 130))


def splice_before_assembly(c: Canvas) -> None:
    y = (96, 108)
    plate(c, y, 54)
    butt_weld(c, double_v(84, y, 8, 0), 54)
    c.box(SPAN, (24, 70), (25, 30))
    c.shape([point + xy(0, 0, 25) for point in rectangle((126, 136), (24, 70))], WELD.front)
    for x in (46, 166):
        c.hidden(xy(x, 72, 25), xy(x, y[0], 25))
    c.hidden(xy(SPAN[0], y[0], 25), xy(SPAN[1], y[0], 25))
    c.crack(xy(84, y[0] + 7), xy(84, y[0]), xy(84, y[0], 22))
    c.ground(xy(84, y[1]), 270)
    c.thickness("t", 140, y, label=8 + 14j)
    c.caption("ground flush before assembly")


def one_sided(c: Canvas) -> None:
    _plate(c)
    butt_weld(c, single_v(SEAM, FACES, HALF, 4), DEEP)
    c.crack(xy(SEAM, BOTTOM), xy(SEAM, TOP + 8))
    c.note("root", xy(128, 112), [xy(116, 108), xy(SEAM + 3, BOTTOM + 3)])
    c.caption("from one side, no backing")


def on_backing(c: Canvas, tapered: bool = False) -> None:
    c.box((SEAM - 22, SEAM + 22), (BOTTOM, BOTTOM + 10), (0, DEEP), FITTING)
    _plate(c, tapered)
    butt_weld(c, single_v(SEAM, FACES, HALF, 4, root=5), DEEP)
    c.crack(xy(SEAM - 6, BOTTOM), xy(SEAM - 9, TOP + 9))
    if not tapered:
        tack = [xy(SEAM + aside, TOP - 3, z) for aside, z in ((-4, 20), (4, 20), (4, 38), (-4, 38))]
        c.line(*tack, tack[0], colour=WHITE, dashes="2 2")
        c.note("backing’s weld", xy(96, 26), [xy(106, 33), tack[3]])
        c.thin(tack[1], xy(142, TOP, 24))
        c.dimension("ep", xy(138, TOP), xy(138, TOP, 24), label=18 - 1j)
    c.caption("steel backing, left in place")


def on_poor_backing(c: Canvas) -> None:
    strip = points(
        (SEAM - 22, BOTTOM + 5),
        (SEAM + 22, BOTTOM),
        (SEAM + 23, BOTTOM + 10),
        (SEAM - 21, BOTTOM + 15),
    )
    c.prism(strip, (0, DEEP), FITTING)
    _plate(c, tapered=True)
    c.weld(fillet(xy(SEAM + 22, BOTTOM), 12, 10))
    butt_weld(c, single_v(SEAM, (TOP, BOTTOM + 2), HALF, 4, root=5), DEEP)
    c.crack(xy(SEAM + 34, BOTTOM), xy(SEAM + 34, TOP + 10))
    c.note("gap", xy(52, 112), [xy(63, 108), xy(SEAM - 20, BOTTOM + 2)])
    c.note("weld at the edge", xy(180, 116), [xy(146, 109), xy(SEAM + 29, BOTTOM + 6)])
    c.caption("steel backing, poorly fitted")


def on_ceramic(c: Canvas) -> None:
    _plate(c)
    section = single_v(SEAM, FACES, HALF, 4, root=5)
    butt_weld(
        c,
        [
            *section[:9],
            xy(SEAM + 5, BOTTOM - 3),
            *cap(SEAM, BOTTOM, 8, -3)[::-1],
            xy(SEAM - 5, BOTTOM - 3),
        ],
        DEEP,
    )
    top = BOTTOM + 13
    tile = [
        xy(SEAM - 24, top),
        *cap(SEAM, top, 9, -4),
        *points((SEAM + 24, top), (SEAM + 24, top + 13), (SEAM - 24, top + 13)),
    ]
    c.hidden(*tile, tile[0])
    c.crack(xy(SEAM - 9, BOTTOM), xy(SEAM - 12, TOP + 10))
    c.caption("ceramic backing, removed")


def thickness_step(c: Canvas) -> None:
    thick = (TOP - 18, BOTTOM)
    c.box((SPAN[0], SEAM), FACES, (0, 36))
    section = points(
        (SEAM - 16, TOP),
        (SEAM + 4, TOP - 9),
        (SEAM + 4, BOTTOM),
        (SEAM - 13, BOTTOM),
        (SEAM - 2, TOP + 12),
    )
    c.prism(section, (0, 36), WELD)
    c.box((SEAM + 4, SPAN[1]), thick, (0, 36))
    pull_solid(c, FACES, 36)
    _toe_crack(c, SEAM - 17)
    c.thickness("t", 50, FACES)
    c.thickness("t2", 170, thick, label=-9 - 10j)
    c.axis(xy(66, sum(FACES) / 2), xy(140, sum(FACES) / 2))
    c.axis(xy(SEAM + 8, sum(thick) / 2), xy(164, sum(thick) / 2))
    c.thickness("e", 130, (sum(FACES) / 2, sum(thick) / 2), label=-8 - 12j)
    c.caption("no taper")


def flanges_crossing(c: Canvas, rounded: bool) -> None:
    """Draw the plan of a stressed flange, with another one butt welded to each of its edges."""
    x, edge, end = (94, 146), 50, 10
    left = arc(xy(x[0] - 26, edge - 26), 26, -90, 0) if rounded else [xy(x[0], edge)]
    arm = [*left, xy(x[0], end), xy(x[1], end), *mirrored(reversed(left), 120)]
    toe = left[0].real
    seam = (
        [*left[:5], *mirrored(reversed(left[:5]), 120)]
        if rounded
        else rectangle(x, (edge - 6, edge))
    )
    c.rectangle((32, 208), (edge, 90), STEEL.top)
    for outline, fill in ((arm, STEEL.front), (seam, WELD.front)):
        c.shape(outline, fill)
        c.shape(flipped(outline, 70), fill)
    c.pull(28, 212, 70)
    c.crack(xy(toe + 2 * rounded, edge), xy(toe + 2 * rounded, edge + 20))
    c.dimension("L", xy(x[0], 123), xy(x[1], 123), label=-8j)
    if rounded:
        centre = xy(x[1] + 26, edge - 26)
        c.radius("r", centre, centre + polar(26, 225))
    c.note("plan", xy(190, 80))
    c.caption("the meaning of L is not settled" if rounded else "square corners")


def lamellae(c: Canvas) -> None:
    y = (56, BOTTOM)
    _plate(c, tapered=True, top=y[0])
    for x, tip in ((SPAN[0], SEAM - 20), (SPAN[1], SEAM + 20)):
        gap(c, xy(x, 70), xy(tip, 70))
        inwards = 13 if tip < SEAM else -13
        c.shape(points((tip, 70), (tip + inwards, 64), (tip + inwards, 76)), FITTING.side)
    waist = xy(SEAM, 82)
    butt_weld(
        c, [*cap(SEAM, y[0], HALF, 3.5), waist + 3, *cap(SEAM, y[1], 10, -3)[::-1], waist - 3], DEEP
    )
    c.crack(xy(SEAM - HALF, y[0] + 9), xy(SEAM - HALF, y[0]), xy(SEAM - HALF, y[0], 22))
    flank_angle(c, xy(SEAM - 10, BOTTOM), 10, 3)
    c.caption("two plates, first joined at their ends")


DRAWINGS: Drawings = {
    "8.3-1": partial(plate_splice, percent=0),
    "8.3-2": splice_before_assembly,
    "8.3-3": partial(beam_splice, percent=0),
    "8.3-4": partial(plate_splice, percent=0, tapered=True),
    "8.3-5": partial(plate_splice, percent=10),
    "8.3-6": partial(beam_splice, percent=10),
    "8.3-7": partial(plate_splice, percent=10, tapered=True),
    "8.3-8": partial(beam_splice, percent=0, copes=True),
    "8.3-9": partial(beam_splice, percent=20, rolled=False),
    "8.3-10": partial(beam_splice, percent=10, copes=True),
    "8.3-11": partial(plate_splice, percent=20),
    "8.3-12": partial(beam_splice, percent=20, inspected=False),
    "8.3-13": one_sided,
    "8.3-14": on_backing,
    "8.3-15": partial(on_backing, tapered=True),
    "8.3-16": on_poor_backing,
    "8.3-17": thickness_step,
    "8.3-18": partial(flanges_crossing, rounded=False),
    "8.3-19": partial(flanges_crossing, rounded=True),
    "8.3-20": on_ceramic,
    "8.3-21": lamellae,
}
