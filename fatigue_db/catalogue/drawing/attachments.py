"""Table 8.4: attachments and stiffeners, which carry no load."""

from functools import partial

from fatigue_db.catalogue.drawing.canvas import (
    STEEL,
    WELD,
    WHITE,
    Canvas,
    Point,
    Range,
    arc,
    mirrored,
    points,
    polar,
    rectangle,
    xy,
)
from fatigue_db.catalogue.drawing.parts import (
    SPAN,
    Drawings,
    fillet,
    plate,
    pull_solid,
    weld_around,
)

# The faces and the depth of the stressed plate, and the depth of a longitudinal attachment.
TOP, BOTTOM, DEEP = 100, 110, 64
FIN = (28, 37)


def _fin(c: Canvas, outline: list[Point], x: Range) -> None:
    plate(c, (TOP, BOTTOM), DEEP)
    c.prism(outline, FIN)
    weld_around(c, x, TOP, FIN)
    c.crack(xy(x[1] + 6, TOP, 14), xy(x[1] + 6, TOP, 52))


def square_fin(c: Canvas) -> None:
    x, top = (66, 136), 52
    _fin(c, rectangle(x, (top, TOP - 4)), x)
    c.dimension("L", xy(x[0], top, FIN[1]), xy(x[1], top, FIN[1]), -11j)
    c.dimension("ha", xy(x[0] + 14, top, FIN[0]), xy(x[0] + 14, TOP, FIN[0]), label=10)
    c.dimension("ta", xy(x[1], top + 14, FIN[0]), xy(x[1], top + 14, FIN[1]))


def sloped_fin(c: Canvas) -> None:
    x = (46, 156)
    left = points((x[0], TOP - 4), (x[0] + 42, TOP - 36))
    _fin(c, left + mirrored(reversed(left), sum(x) / 2), x)
    c.dimension("L", xy(x[0], TOP - 4, FIN[0]), xy(x[1], TOP - 4, FIN[0]), -52j)
    c.angle("alpha", xy(x[0], TOP - 4, FIN[0]), 28, (0, 37.3))


def rounded_fin(c: Canvas) -> None:
    x, radius = (42, 162), 40
    plate(c, (TOP, BOTTOM), DEEP)
    left = arc(xy(x[0], TOP - radius), radius, -90, 0)
    c.prism(left + mirrored(reversed(left), sum(x) / 2), FIN)
    seam = left[:4] + mirrored(reversed(left[:4]), sum(x) / 2)
    c.weld([point + xy(0, 0, FIN[0]) for point in seam])
    c.crack(xy(x[1] - 2, TOP, 14), xy(x[1] - 2, TOP, 50))
    centre = xy(x[0], TOP - radius, FIN[0])
    c.radius("r", centre + polar(8, -40), centre + polar(radius, -40))
    c.ground(xy(x[1], TOP - radius, FIN[1]) + polar(radius, 215), 35)
    c.caption("ends ground to a radius")


def edge_gusset(c: Canvas, rounded: bool) -> None:
    """Draw the plan of a plate with a gusset in its own plane."""
    x, edge = (90, 150), 74
    left = arc(xy(x[0] - 34, edge - 34), 34, -90, 0) if rounded else [xy(x[0], edge)]
    c.rectangle((32, 208), (edge, 122), STEEL.top)
    c.shape([*left, xy(x[0], 30), xy(x[1], 30), *mirrored(reversed(left), 120)])
    c.weld(
        [*left[:4], *mirrored(reversed(left[:4]), 120)]
        if rounded
        else rectangle((x[0] - 3, x[1] + 3), (edge - 6, edge))
    )
    c.pull(28, 212, 98)
    toe = left[0].real + (4 if rounded else -4)
    c.crack(xy(toe, edge), xy(toe, edge + 24))
    c.dimension("L", xy(x[0], 30), xy(x[1], 30), -9j)
    if rounded:
        centre = xy(x[1] + 34, edge - 34)
        c.radius("r", centre, centre + polar(34, 225))
        c.ground(xy(x[0] - 34, edge - 34) + polar(34, -45), 135)
    c.note("plan", xy(190, 112))
    c.caption("the meaning of L is not settled" if rounded else "square ends, as welded")


def _cross_wall(c: Canvas, x: Range, y: Range, z: Range, leg: float) -> None:
    """Draw a plate across the load that stands on the level y[1], between two fillet welds."""
    c.prism(fillet(xy(x[0], y[1]), -leg, -leg), z, WELD)
    c.box(x, y, z)
    c.prism(fillet(xy(x[1], y[1]), leg, -leg), z, WELD)


def transverse_attachment(c: Canvas) -> None:
    plate(c, (92, 104), DEEP)
    _cross_wall(c, (92, 104), (46, 92), (0, DEEP), 9)
    c.crack(xy(115, 100), xy(115, 92), xy(115, 92, 36))
    c.dimension("l", xy(83, 92), xy(113, 92), 28j)


def web_stiffener(c: Canvas) -> None:
    y = (32, 110)
    c.box(SPAN, (y[1] - 7, y[1]), (0, 56))
    c.box(SPAN, (y[0] + 7, y[1] - 7), (28, 33))
    _cross_wall(c, (96, 104), (y[0] + 7, y[1] - 7), (0, 28), 6)
    c.weld(
        [
            xy(x, level, 28)
            for x, level in ((104, y[0] + 7), (108, y[0] + 7), (108, y[1] - 9), (104, y[1] - 13))
        ]
    )
    c.box(SPAN, (y[0], y[0] + 7), (0, 56))
    pull_solid(c, (y[0], y[1]), 56)
    c.crack(xy(112, y[1]), xy(112, y[1] - 7), xy(112, y[1] - 7, 24))
    c.dimension("l", xy(90, y[1] - 7), xy(110, y[1] - 7), 20j)


def diaphragm(c: Canvas) -> None:
    y, depth = (44, 108), 64
    c.box(SPAN, (y[1] - 6, y[1]), (0, depth))
    c.box(SPAN, (y[0], y[1] - 6), (depth - 5, depth))
    c.box((SPAN[0], 62), (y[0], y[1] - 6), (0, 5))
    _cross_wall(c, (96, 103), (y[0], y[1] - 6), (5, depth - 5), 6)
    c.shape([xy(103, p.imag, p.real) for p in arc(xy(32, 70), 15, 0, 350)], WHITE)
    c.box((SPAN[0], 62), (y[0] - 6, y[0]), (0, depth))
    c.hidden(
        xy(62, y[0] - 6),
        xy(SPAN[1], y[0] - 6),
        xy(SPAN[1], y[0] - 6, depth),
        xy(62, y[0] - 6, depth),
    )
    c.hidden(xy(SPAN[1], y[0] - 6), xy(SPAN[1], y[1] - 6))
    pull_solid(c, y, depth)
    c.crack(xy(111, y[1] - 6, 8), xy(111, y[1] - 6, 42))
    c.dimension("l", xy(90, y[1] - 6, 5), xy(109, y[1] - 6, 5), 20j, label=-19)
    c.caption("box girder, cut open")


def stud(c: Canvas) -> None:
    plate(c, (96, 106), DEEP)
    foot = xy(104, 96, DEEP / 2)

    def cylinder(rise: Range, radii: Range, fill: str) -> None:
        lower, upper = (
            [foot - up * 1j + complex(p.real, p.imag * 0.4) for p in arc(0, radius, 180, 540)]
            for up, radius in zip(rise, radii, strict=True)
        )
        c.shape(lower[:19] + upper[18:], fill)
        c.shape(upper, fill)

    cylinder((0, 6), (16, 10), WELD.front)
    cylinder((6, 52), (9, 9), STEEL.front)
    cylinder((52, 61), (16, 16), STEEL.front)
    c.crack(foot + 8 + 9j, foot + 18 + 2j, foot + 20 - 7j)
    c.dimension("l", foot - 16, foot + 16, 38j)


DRAWINGS: Drawings = {
    "8.4-1": square_fin,
    "8.4-2": sloped_fin,
    "8.4-3": rounded_fin,
    "8.4-4": partial(edge_gusset, rounded=True),
    "8.4-5": partial(edge_gusset, rounded=False),
    "8.4-6": transverse_attachment,
    "8.4-7": web_stiffener,
    "8.4-8": diaphragm,
    "8.4-9": stud,
}
