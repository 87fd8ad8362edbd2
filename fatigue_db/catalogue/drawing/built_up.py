"""Table 8.2: longitudinal welds. Most are seen from their end, with the load along the depth."""

from functools import partial

from fatigue_db.catalogue.drawing.canvas import (
    FITTING,
    WELD,
    WHITE,
    Canvas,
    Point,
    Range,
    arc,
    bend,
    mirrored,
    points,
    rectangle,
    xy,
)
from fatigue_db.catalogue.drawing.parts import (
    SPAN,
    Drawings,
    butt_weld,
    double_v,
    fillet,
    gap,
    pull_solid,
    rim,
    round_tube,
)

LENGTH = 112
# The flange's upper face, the web's two faces, and the leg of a fillet weld.
FOOT, LEFT, RIGHT, LEG = 96, 76, 90, 11


def _tee(c: Canvas, flange: Range = (36, 136), backing: bool = False) -> None:
    c.box(flange, (FOOT, FOOT + 12), (0, LENGTH))
    if backing:
        c.box((LEFT - 14, LEFT), (FOOT - 14, FOOT), (0, LENGTH), FITTING)
    c.box((LEFT, RIGHT), (56, FOOT), (0, LENGTH))
    _pull_along_depth(c, xy(RIGHT + 28, FOOT + 6))


def _pull_along_depth(c: Canvas, centre: Point, length: float = LENGTH) -> None:
    c.load(centre + xy(0, 0, -4), centre + xy(0, 0, -42))
    c.load(centre + xy(0, -6, length + 6), centre + xy(0, -6, length + 44))


def _on_weld(z: float) -> tuple[Point, Point]:
    """Return the two toes of the weld that can be seen, at a depth."""
    return xy(RIGHT, FOOT - LEG, z), xy(RIGHT + LEG, FOOT, z)


def _crack_across(c: Canvas, z: float) -> None:
    upper, lower = _on_weld(z)
    c.crack(upper - 5j, upper, lower, lower + 12)


def _welds(c: Canvas, kind: str) -> None:
    """Draw the weld of a tee. `kind` is "fillet", "butt", or "one-sided" for a butt weld."""
    c.prism(fillet(xy(RIGHT, FOOT), LEG, -LEG), (0, LENGTH), WELD)
    middle, left = (LEFT + RIGHT) / 2, fillet(xy(LEFT, FOOT), -LEG, -LEG)
    if kind == "fillet":
        c.weld(left)
        gap(c, xy(LEFT + 1, FOOT), xy(RIGHT - 1, FOOT))
    elif kind == "butt":
        half = points((middle, FOOT - 2), (RIGHT, FOOT - LEG), (RIGHT + LEG, FOOT))
        c.weld(half + mirrored(reversed(half), middle)[:-1])
    else:
        c.weld(points((LEFT, FOOT), (LEFT, FOOT - 3), (RIGHT, FOOT - LEG), (RIGHT + LEG, FOOT)))


def mechanised(c: Canvas, kind: str) -> None:
    _tee(c)
    _welds(c, kind)
    _crack_across(c, 56)
    c.caption(f"{kind} weld, mechanised, no restarts")


def with_restart(c: Canvas) -> None:
    _tee(c)
    _welds(c, "fillet")
    crater = sum(_on_weld(58)) / 2
    for radius in (9, 5):
        c.disc(crater, radius, FITTING.front)
    c.crack(crater - 8 - 9j, crater + 6 + 6j, crater + 18 + 6j)
    c.note("restart", xy(196, 96), [xy(178, 94), crater + 6 + 8j])
    c.caption("mechanised, with restarts")


def on_backing(c: Canvas) -> None:
    _tee(c, backing=True)
    _welds(c, "one-sided")
    _crack_across(c, 56)
    c.note("backing", xy(30, 58), [xy(42, 66), xy(LEFT - 8, FOOT - 8)])
    c.caption("from one side, mechanised")


def hand_welded(c: Canvas) -> None:
    _tee(c)
    _welds(c, "fillet")
    for z in range(5, LENGTH - 4, 8):
        upper, lower = _on_weld(z)
        c.line(*bend(upper, sum(_on_weld(z + 11)) / 2, lower), colour=WHITE, width=0.9)
    _crack_across(c, 56)
    c.caption("welded by hand")


def box_corner(c: Canvas) -> None:
    length, x = 96, (44, 124)
    c.box(x, (108, 118), (0, length))
    for web in ((x[0], x[0] + 10), (x[1] - 10, x[1])):
        c.box(web, (60, 108), (0, length))
    c.box(x, (50, 60), (0, length))
    for y, towards in ((108, -10), (60, 10)):
        c.shape(
            [
                xy(x[1], y + dy, z)
                for dy, z in ((0, 0), (towards, 0), (towards, length), (0, length))
            ],
            WELD.top,
        )
        groove = fillet(xy(x[1], y), -10, towards)
        c.weld(groove)
        c.weld(mirrored(groove, sum(x) / 2))
    c.crack(xy(x[1], 92, 48), xy(x[1], 116, 48))
    c.load(xy(x[0], 84, -6), xy(x[0], 84, -44))
    c.load(xy(x[1], 84, length + 6), xy(x[1], 84, length + 44))
    c.caption("box, welded from outside only")


def repaired(c: Canvas) -> None:
    _tee(c)
    _welds(c, "fillet")
    (a, b), (d, e) = _on_weld(36), _on_weld(78)
    c.shape([a - 3j, b + 4, e + 4, d - 3j], FITTING.top)
    for z in range(43, 78, 7):
        upper, lower = _on_weld(z)
        c.thin(upper - 3j, lower + 4)
    _crack_across(c, 34)
    c.note("repair", xy(198, 92), [xy(181, 90), e - 4 + 6j])
    c.caption("ground out and welded again")


def _tee_from_the_side(c: Canvas, web: list[Point], runs: list[Range]) -> None:
    c.box(SPAN, (96, 105), (0, 54))
    c.prism(web, (26, 32))
    for run in runs:
        c.bar(points((19, 96), (26, 89), (26, 96)), run, WELD)
    pull_solid(c, (96, 105), 54)


def stitch_weld(c: Canvas) -> None:
    _tee_from_the_side(c, rectangle(SPAN, (36, 96)), [(36, 62), (94, 124), (154, 178)])
    c.crack(xy(94, 89, 26), xy(94, 96, 19), xy(94, 96, 2))
    c.dimension("Lw", xy(94, 89, 26), xy(124, 89, 26), -16j)
    c.dimension("gw", xy(124, 89, 26), xy(154, 89, 26), -16j, label=-11j)


def cope_hole(c: Canvas) -> None:
    outline = rectangle(SPAN, (30, 96))
    _tee_from_the_side(
        c, [*outline[:3], *arc(xy(106, 96), 24, 0, 180), outline[3]], [(32, 82), (130, 180)]
    )
    c.crack(xy(85, 96, 34), xy(85, 96, 4))
    c.thin(xy(84, 96, 26), xy(128, 96, 26))
    c.dimension("hc", xy(106, 72, 26), xy(106, 96, 26), label=-22j)


def plate_seam(c: Canvas) -> None:
    y = (88, 104)
    c.box((30, 140), y, (0, LENGTH))
    butt_weld(c, double_v(85, y, 10, 3), LENGTH)
    c.crack(xy(68, y[0], 56), xy(85, y[0] - 3, 56), xy(102, y[0], 56))
    c.load(xy(85, 110, -2), xy(85, 110, -36))
    c.load(xy(85, 86, LENGTH + 6), xy(85, 86, LENGTH + 44))
    c.caption("ground, as welded, or with restarts")


def tube_seam(c: Canvas) -> None:
    round_tube(c, (48, 188), 70, 36, wall=7)
    c.weld(rim(48, 70, 36)[6:8] + rim(188, 70, 36)[7:5:-1])
    c.crack(xy(108, 44), xy(106, 68))
    c.thickness("t", 188, (41, 34))
    c.pull(29, 208, 70)
    c.caption("mechanised seam")


DRAWINGS: Drawings = {
    "8.2-1": partial(mechanised, kind="butt"),
    "8.2-2": partial(mechanised, kind="fillet"),
    "8.2-3": with_restart,
    "8.2-4": on_backing,
    "8.2-5": hand_welded,
    "8.2-6": box_corner,
    "8.2-7": repaired,
    "8.2-8": stitch_weld,
    "8.2-9": cope_hole,
    "8.2-10": plate_seam,
    "8.2-11": tube_seam,
}
