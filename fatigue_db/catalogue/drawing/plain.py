"""Table 8.1: plain members and bolted joints."""

from functools import partial

from fatigue_db.catalogue.drawing.canvas import (
    FAINT,
    FITTING,
    STEEL,
    WHITE,
    Canvas,
    Point,
    Range,
    arc,
    bend,
    flipped,
    xy,
)
from fatigue_db.catalogue.drawing.parts import (
    BEAM_DEPTH,
    FLANGE,
    TUBE_SQUASH,
    Drawings,
    beam,
    bolt,
    plate,
    pull_solid,
    rectangular_tube,
    rim,
    round_tube,
)

FITS = {
    "preloaded": "{} lap, preloaded",
    "close-fit": "{} lap, close fit, no preload",
    "clearance": "clearance, no preload",
}


def flat_bar(c: Canvas) -> None:
    plate(c, (78, 90), 60)
    c.crack(xy(104, 78, 14), xy(104, 78, 44))
    c.caption("as rolled")


def profile(c: Canvas, shear: bool = False) -> None:
    y = (42, 116)
    beam(c, y, rolled=True)
    if shear:
        _shear_panel(c, xy(116, 76))
    else:
        pull_solid(c, y, BEAM_DEPTH)
        c.crack(xy(104, y[0] + FLANGE), xy(104, y[0]), xy(104, y[0], 22))
    c.caption("shear stress" if shear else "as rolled")


def _shear_panel(c: Canvas, centre: Point) -> None:
    for side in (1, -1):
        c.load(centre + side * (-15 - 17j), centre + side * (15 - 17j), 1.5)
        c.load(centre + side * (22 + 13j), centre + side * (22 - 13j), 1.5)
    c.crack(centre - 9 - 9j, centre + 9 + 9j)


def tubes(c: Canvas) -> None:
    round_tube(c, (44, 190), 34, 21)
    c.pull(30, 204, 34)
    c.crack(*rim(112, 34, 21)[2:11:4])
    rectangular_tube(c, (36, 180), (86, 122), 32)
    pull_solid(c, (86, 122), 32, (36, 180))
    c.crack(xy(104, 102), xy(104, 86), xy(104, 86, 14))
    c.caption("seamless")


def tube_in_shear(c: Canvas) -> None:
    round_tube(c, (40, 200), 68, 36, wall=6)
    _shear_panel(c, xy(108, 68))
    c.load_along(arc(xy(178, 68), 46, 260, 95, TUBE_SQUASH))
    c.load_along(arc(xy(74, 68), 46, 100, 265, TUBE_SQUASH))
    c.caption("shear stress, as from torsion")


def cut_edge(c: Canvas, ground: bool) -> None:
    y = (70, 98)
    plate(c, y, 56)
    if ground:
        for level in range(y[0] + 5, y[1], 6):
            c.line(xy(38, level), xy(174, level), colour=FAINT, width=0.5)
        c.ground(xy(66, 93), 270)
    else:
        for x in range(39, 180, 6):
            c.thin(*bend(xy(x, y[0]), xy(x, y[1] - 8), xy(x - 4, y[1])))
    c.crack(xy(108, 88), xy(108, y[0]), xy(108, y[0], 14))
    c.caption("cut edge, ground smooth" if ground else "flame-cut edge with drag marks")


def bolted_splice(c: Canvas, double: bool, fit: str) -> None:
    """Draw a section above a plan. `fit` is a key of FITS."""
    rows, main = (108, 150), (34, 44)
    c.rectangle((32, 174), main)
    c.rectangle((84, 208), (44, 51 if double else 54))
    if double:
        c.rectangle((84, 208), (27, 34))
    top, bottom = (27, 51) if double else (34, 54)
    c.load(xy(28, 39), xy(6, 39))
    for level in (30.5, 47.5) if double else (49,):
        c.load(xy(212, level), xy(234, level), 1.5 if double else 2)
    radius = 5.5 if fit == "close-fit" else 4
    for x in rows:
        if fit != "close-fit":
            c.rectangle((x - 6.5, x + 6.5), (top, bottom), WHITE)
        bolt(c, xy(x, top), xy(x, bottom), radius)
    c.dimension("d", xy(rows[0] + radius, bottom + 8), xy(rows[0] - radius, bottom + 8), 6j)
    _plan_of_holes(c, (32, 174), (78, 132), rows, radius=5)
    if fit == "preloaded":
        c.load(xy(rows[1], top - 19), xy(rows[1], top - 6), 1.2)
        c.load(xy(rows[1], bottom + 21), xy(rows[1], bottom + 9), 1.2)
        # Friction carries the load, so the crack starts ahead of the hole.
        c.crack(xy(97, 80), xy(97, 100))
    else:
        _cracks_at_hole(c, xy(108, 90), 5, 7)
    c.caption(FITS[fit].format("double" if double else "single"))


def _plan_of_holes(c: Canvas, x: Range, y: Range, rows: Range, radius: float) -> None:
    upper, lower = y[0] + radius * 2.4, y[1] - radius * 2.4
    c.rectangle(x, y, STEEL.top)
    for along in rows:
        for across in (upper, lower):
            c.disc(xy(along, across), radius)
    c.dimension("p1", xy(rows[0], lower), xy(rows[1], lower))
    c.dimension("e1", xy(rows[1], lower), xy(x[1], lower), label=(x[1] - rows[1]) / 2 + 11)
    c.thickness("p2", rows[1], (upper, lower), label=12 - 1j)
    c.thin(xy(rows[1], upper), xy(x[1], upper))
    c.dimension("e2", xy(x[1], y[0]), xy(x[1], upper), 7, label=11)


def _cracks_at_hole(c: Canvas, centre: Point, radius: float, length: float) -> None:
    for side in (1j, -1j):
        c.crack(centre + side * radius, centre + side * (radius + length))


def open_holes(c: Canvas) -> None:
    _plan_of_holes(c, (34, 192), (24, 120), (100, 160), radius=9)
    _cracks_at_hole(c, xy(100, 45.6), 9, 11)
    c.dimension("dh", xy(100, 89.4), xy(100, 107.4), -20, label=-12)
    c.pull(29, 205, 72)
    c.caption("empty holes")


def tension_bolt(c: Canvas) -> None:
    c.rectangle((36, 56), (42, 98), FITTING.front)
    teeth = [xy(x, 54 if i % 2 == 0 else 59) for i, x in enumerate(range(116, 205, 4))]
    upper = [xy(56, 54), *teeth]
    c.shape(upper + flipped(reversed(upper), 70))
    for crest in teeth[:-1:2]:
        c.line(crest, crest + 4 + 27j, colour=FAINT, width=0.6)
    c.rectangle((164, 190), (42, 98), FITTING.front)
    for x in ((36, 56), (164, 190)):
        for y in (56, 84):
            c.thin(xy(x[0], y), xy(x[1], y))
    c.pull(31, 209, 70)
    c.crack(xy(160, 59), xy(160, 76))
    c.thickness("d", 84, (54, 86))
    c.caption("rolled or cut thread")


def shear_bolt(c: Canvas) -> None:
    c.rectangle((36, 160), (58, 82))
    for y in ((40, 58), (82, 100)):
        c.rectangle((80, 204), y)
        c.load(xy(209, sum(y) / 2), xy(232, sum(y) / 2), 1.5)
    c.load(xy(31, 70), xy(7, 70))
    for x, y in (((106, 134), (40, 120)), ((97, 143), (27, 40)), ((97, 143), (100, 114))):
        c.rectangle(x, y, FITTING.front)
    c.crack(xy(106, 58), xy(134, 58))
    c.crack(xy(106, 82), xy(134, 82))
    c.caption("shank in the shear planes")


DRAWINGS: Drawings = {
    "8.1-1": flat_bar,
    "8.1-2": profile,
    "8.1-3": tubes,
    "8.1-4": partial(cut_edge, ground=True),
    "8.1-5": partial(cut_edge, ground=False),
    "8.1-6": partial(profile, shear=True),
    "8.1-7": tube_in_shear,
    "8.1-8": partial(bolted_splice, double=True, fit="preloaded"),
    "8.1-9": partial(bolted_splice, double=True, fit="close-fit"),
    "8.1-10": partial(bolted_splice, double=False, fit="preloaded"),
    "8.1-11": open_holes,
    "8.1-12": partial(bolted_splice, double=False, fit="close-fit"),
    "8.1-13": partial(bolted_splice, double=True, fit="clearance"),
    "8.1-14": tension_bolt,
    "8.1-15": shear_bolt,
}
