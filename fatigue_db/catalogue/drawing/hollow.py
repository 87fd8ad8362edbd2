"""Tables 8.6 and 8.7: hollow sections, and the nodes of lattice girders."""

from functools import partial

from fatigue_db.catalogue.drawing.canvas import (
    FAINT,
    FITTING,
    STEEL,
    WELD,
    WHITE,
    Canvas,
    Point,
    bend,
    flipped,
    mirrored,
    points,
    polar,
    rectangle,
    xy,
)
from fatigue_db.catalogue.drawing.parts import (
    TUBE_SQUASH,
    Drawings,
    cap_dimensions,
    double_v,
    fillet,
    gap,
    girth_weld,
    plate,
    pull_solid,
    rectangular_tube,
    rim,
    round_tube,
    single_v,
    weld_around,
)

# The top, the axis and the bottom of a chord, and half the width of a brace.
CHORD_TOP, CHORD_AXIS, CHORD_BOTTOM, BRACE_HALF = 88, 105, 122, 11
WALL = 4


def flattened_end(c: Canvas) -> None:
    upper = [
        xy(36, 42),
        *bend(xy(92, 42), xy(104, 42), xy(116, 53)),
        *bend(xy(120, 56.5), xy(128, 63), xy(140, 63)),
        xy(152, 63),
    ]
    c.shape(upper + flipped(reversed(upper), 70))
    bore = [point + 7j for point in upper[:-1]]
    c.shape(bore + flipped(reversed(bore), 70), STEEL.top)
    c.line(bore[-1], xy(152, 70))
    c.rectangle((152, 206), (62, 78))
    c.weld(double_v(154, (62, 78), 9, 3))
    c.crack(xy(144, 62), xy(144, 71))
    c.pull(30, 211, 70)
    c.thickness("D", 52, (42, 98))
    c.thickness("t", 80, (49, 42))
    c.caption("tube pressed flat")


def slotted_end(c: Canvas) -> None:
    """Draw the view on the plate's edge, where the tube's end is cut to a slope."""
    c.shape(points((34, 40), (126, 40), (162, 65), (162, 75), (126, 100), (34, 100)))
    for y in (46, 94):
        c.hidden(xy(34, y), xy(132, y))
    c.disc(xy(78, 70), 9)
    c.rectangle((86, 162), (61, 79), WELD.front)
    c.rectangle((82, 206), (65, 75), FITTING.front)
    c.crack(xy(80, 61), xy(80, 47))
    c.pull(29, 211, 70)
    c.angle("alpha", xy(126, 40), 32, (0, -34.8))
    c.thickness("t", 50, (46, 40))
    c.caption("plate in a slot that ends in a hole")


def _spliced_tubes(c: Canvas, is_round: bool, through_plate: bool) -> None:
    if is_round:
        y, radius = 46, 23
        round_tube(c, (44, 118), y, radius, wall=0)
        if through_plate:
            c.shape(rim(112, y, 38) + rim(118, y, 38)[::-1])
            c.disc(xy(118, y), 38, STEEL.side, TUBE_SQUASH)
        girth_weld(
            c,
            (118, 124) if through_plate else (113, 123),
            y,
            (radius + (4 if through_plate else 1), radius + 1),
        )
        round_tube(c, (123, 192), y, radius)
        c.pull(30, 206, y)
        return
    faces, depth = (32, 70), 32
    c.box((36, 106), faces, (0, depth))
    if through_plate:
        c.box((100, 106), (faces[0] - 10, faces[1] + 10), (-12, depth + 12))
    grow = 3 if through_plate else 1
    c.box(
        (106 if through_plate else 102, 111),
        (faces[0] - grow, faces[1] + grow),
        (-grow, depth + grow),
        WELD,
    )
    rectangular_tube(c, (111, 180), faces, depth)
    pull_solid(c, faces, depth, (36, 180))


def tube_splice(c: Canvas, is_round: bool, joint: str) -> None:
    """Draw the tubes above a section of their wall.

    `joint` is "direct", or the weld to a plate between them: "butt" or "fillet".
    """
    _spliced_tubes(c, is_round, joint != "direct")
    y = (114, 128)
    c.rectangle((16, 140), y)
    c.thickness("t", 30, y, label=8 - 14j)
    if joint == "direct":
        c.weld(single_v(84, y, 12, 3))
        c.crack(xy(84, y[1]), xy(84, y[0] + 3))
        cap_dimensions(c, 84, y[0], 12, 3)
    else:
        c.rectangle((76, 92), (96, 144), STEEL.side)
        groove = points((92, y[0] - 7), (105, y[0]), (94, y[1]), (92, y[1]))
        seam = groove if joint == "butt" else fillet(xy(92, y[0]), 14, -14)
        c.weld(seam)
        c.weld(mirrored(seam, 84))
        if joint == "butt":
            c.crack(xy(106, y[0]), xy(106, y[0] + 11))
        else:
            for x in (76, 92):
                gap(c, xy(x, y[0] + 1), xy(x, y[1]))
            c.crack(xy(92, y[0]), xy(100, y[0] - 9))
    c.note("round" if is_round else "rectangular", xy(190, 113))
    c.note("fillet welds" if joint == "fillet" else "butt welded", xy(190, 128))


def tube_stub(c: Canvas) -> None:
    x, z, top = (82, 126), (16, 48), 52
    plate(c, (100, 110), 64)
    c.box(x, (top, 96), z)
    c.shape(
        [xy(p.real, top, p.imag) for p in rectangle((x[0] + 4, x[1] - 4), (z[0] + 5, z[1] - 5))],
        FAINT,
    )
    weld_around(c, x, 100, z)
    c.crack(xy(x[1] + 6, 100, 12), xy(x[1] + 6, 100, 52))
    c.dimension("L", xy(x[0], top, z[1]), xy(x[1], top, z[1]), -10j)
    c.dimension("ta", xy(x[0] + 4, top, 32), xy(x[0], top, 32))
    c.caption("unloaded stub, round or rectangular")


def _brace(c: Canvas, node: Point, degrees: float, pulled: bool) -> tuple[Point, Point]:
    """Draw a brace whose axis runs through `node`. Return its left and right toe on the chord."""
    along = polar(1, degrees)

    def at_level(aside: float, y: float) -> Point:
        start = node + along * 1j * aside
        return start + along * (y - start.imag) / along.imag

    end = at_level(0, 40)
    toes = at_level(-BRACE_HALF, CHORD_TOP), at_level(BRACE_HALF, CHORD_TOP)
    c.shape([*toes, end + along * 1j * BRACE_HALF, end - along * 1j * BRACE_HALF])
    for aside in (WALL - BRACE_HALF, BRACE_HALF - WALL):
        c.hidden(at_level(aside, CHORD_TOP), end + along * 1j * aside)
    c.line(*toes, colour=WELD.front, width=3.5)
    near, far = end + along * 4, end + along * 24
    c.load(*((near, far) if pulled else (far, near)))
    return toes


def _node(c: Canvas, overlap: bool, left_degrees: float = 130) -> None:
    """Draw a node from the side. Its right brace is in tension."""
    node = (
        xy(70, CHORD_AXIS - 5)
        if left_degrees == 90
        else xy(86, CHORD_AXIS + (-10 if overlap else 10))
    )
    c.rectangle((8, 152), (CHORD_TOP, CHORD_BOTTOM))
    for y in (CHORD_TOP + WALL + 1, CHORD_BOTTOM - WALL - 1):
        c.hidden(xy(8, y), xy(152, y))
    right = _brace(c, node, 50, pulled=True)
    left = _brace(c, node, left_degrees, pulled=False)
    c.axis(xy(36, CHORD_AXIS), xy(150, CHORD_AXIS))
    for degrees in (50, left_degrees):
        c.axis(node, node + polar((node.imag - 42) / -polar(1, degrees).imag, degrees))
    c.load(xy(33, CHORD_AXIS), xy(11, CHORD_AXIS))
    if overlap:
        # Where the edge of the covering brace leaves the other one.
        rise, run = polar(1, left_degrees), polar(1, 50)
        crotch = left[1] + rise * ((right[0] - left[1]) / run).imag / (rise / run).imag
        c.line(left[1], crotch, colour=WELD.front, width=3.5)
        c.crack(crotch + 2 - 2j, crotch + 13 + 7j)
        c.dimension("q", right[0], left[1], 41j, label=abs(left[1] - right[0]) / 2 + 9 - 1j)
        c.dimension("p", *left, 55j, label=abs(left[1] - left[0]) / 2 + 9 - 1j)
    else:
        c.crack(right[0] - 2 - 1j, right[0] - 2 + 10j)
        c.dimension("g", left[1], right[0], -16j, label=-10j)
    c.angle("theta", right[1], 17, (0, 50))
    c.thin(node, xy(39, node.imag))
    c.dimension(
        "eip",
        xy(42, CHORD_AXIS),
        xy(42, node.imag),
        label=(132 - (CHORD_AXIS + node.imag) / 2) * 1j,
    )
    c.thin(xy(42, CHORD_AXIS), xy(42, 127))
    c.thickness("t0", 126, (CHORD_BOTTOM - WALL - 1, CHORD_BOTTOM), label=9 + 13j)
    wall = left[0] + polar(36, left_degrees)
    c.dimension("ti", wall + polar(WALL, left_degrees - 90), wall)


def _chord_section(c: Canvas, centre: Point, is_round: bool, rise: float, off_centre: bool) -> None:
    """Draw the section of a chord, with a brace that rises so far above it."""
    half, brace, shift = 17, 10, 5 if off_centre else 0
    x, y = centre.real, centre.imag
    sides, top = (x + shift - brace, x + shift + brace), y - half - rise
    c.rectangle(sides, (top, y - 6))
    if is_round:
        c.disc(centre, half, STEEL.side)
        c.disc(centre, half - WALL)
    else:
        for size, fill in ((half, STEEL.side), (half - WALL, WHITE)):
            c.rectangle((x - size, x + size), (y - size, y + size), fill)
        c.dimension("h0", centre + half - half * 1j, centre + half + half * 1j, 6)
    letter = "d" if is_round else "b"
    c.dimension(f"{letter}i", xy(sides[0], top), xy(sides[1], top), -4j, label=-19)
    bottom = centre + (0 if is_round else half * 1j)
    c.dimension(
        f"{letter}0", bottom - half, bottom + half, (half * is_round + 5) * 1j, label=-half - 9
    )
    if off_centre:
        c.thin(xy(x, y + 6), xy(x, y - 8))
        c.thin(xy(x + shift, y + 6), xy(x + shift, top))
        c.dimension("eop", centre, centre + shift, label=28 if is_round else -31)


def gap_node(c: Canvas, is_round: bool) -> None:
    _node(c, overlap=False)
    _chord_section(c, xy(195, CHORD_AXIS - 22), is_round, 30, off_centre=True)
    c.note("round" if is_round else "rectangular", xy(195, 128))


def overlap_node(c: Canvas, left_degrees: float) -> None:
    _node(c, overlap=True, left_degrees=left_degrees)
    _chord_section(c, xy(195, 42), is_round=True, rise=12, off_centre=True)
    _chord_section(c, xy(195, 116), is_round=False, rise=12, off_centre=False)


DRAWINGS: Drawings = {
    "8.6-1": flattened_end,
    "8.6-2": slotted_end,
    "8.6-3": partial(tube_splice, is_round=True, joint="direct"),
    "8.6-4": partial(tube_splice, is_round=False, joint="direct"),
    "8.6-5": tube_stub,
    "8.6-6": partial(tube_splice, is_round=True, joint="butt"),
    "8.6-7": partial(tube_splice, is_round=False, joint="butt"),
    "8.6-8": partial(tube_splice, is_round=True, joint="fillet"),
    "8.6-9": partial(tube_splice, is_round=False, joint="fillet"),
    "8.7-1": partial(gap_node, is_round=True),
    "8.7-2": partial(gap_node, is_round=False),
    "8.7-3": partial(overlap_node, left_degrees=130),
    "8.7-4": partial(overlap_node, left_degrees=90),
}
