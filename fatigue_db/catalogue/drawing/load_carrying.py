"""Table 8.5: welded joints that carry the load."""

from functools import partial

from fatigue_db.catalogue.drawing.canvas import (
    FAINT,
    FITTING,
    STEEL,
    WELD,
    Canvas,
    Point,
    Range,
    arc,
    bend,
    flipped,
    points,
    polar,
    rectangle,
    xy,
)
from fatigue_db.catalogue.drawing.parts import (
    SPAN,
    Drawings,
    bolt,
    fillet,
    gap,
    misalignment,
    plate,
    slope,
    weld_around,
)


def cruciform(c: Canvas, root: bool) -> None:
    x, leg, z = (96, 116), 15, (0, 26)
    left, y = (69, 91), (64, 86)
    for face, outwards, span, faces in (
        (x[0], -leg, (SPAN[0], x[0]), left),
        (x[1], leg, (x[1], 188), y),
    ):
        if outwards > 0:
            c.box(x, (32, 118), z)
        c.prism(fillet(xy(face, faces[1]), outwards, leg), z, WELD)
        c.box(span, faces, z)
        c.prism(fillet(xy(face, faces[0]), outwards, -leg), z, WELD)
    gap(c, xy(x[0], left[0] + 1), xy(x[0], left[1] - 1))
    gap(c, xy(x[1], y[0] + 1), xy(x[1], y[1] - 1))
    c.load(xy(28, 76), xy(5, 76))
    c.load(xy(200, 69), xy(230, 69))
    c.dimension("tp", xy(x[0], 32, z[1]), xy(x[1], 32, z[1]), -8j, label=-20)
    misalignment(c, 106, (sum(left) / 2, sum(y) / 2), label=-20j)
    if root:
        c.crack(xy(x[1], y[0]), xy(x[1] + 7, y[0] - 10))
        c.crack(xy(x[1], y[1]), xy(x[1] + 7, y[1] + 10))
        c.caption("crack from the root")
    else:
        toe = x[1] + leg + 1
        c.crack(xy(toe, y[0] + 13), xy(toe, y[0]), xy(toe, y[0], 22))
        c.dimension("l", xy(x[0] - leg, left[1]), xy(x[1] + leg, left[1]), 36j)
        c.thin(xy(x[1] + leg, y[1]), xy(x[1] + leg, left[1] + 2))
        c.thickness("t", 52, left)


def tee_on_flexible_plate(c: Canvas) -> None:
    y, z = (72, 84), (16, 52)
    panel = bend(xy(52, 36), xy(76, 78), xy(52, 120))
    c.prism(panel + [point - 7 for point in reversed(panel)], (0, 68))
    c.prism(fillet(xy(64, y[1]), 10, 10), z, WELD)
    c.box((64, 170), y, z)
    c.prism(fillet(xy(64, y[0]), 10, -10), z, WELD)
    c.load(xy(174, 78, 34), xy(206, 78, 34))
    for level in (50, 110):
        c.load(xy(44, level), xy(20, level), 1.5)
    # Only a cruciform joint has this plate, and so a misalignment.
    c.hidden(*points((56, 70), (8, 70), (8, 82), (56, 82)))
    misalignment(c, 36, (76, 71), label=-8 + 16j)
    c.axis(xy(58, 71), xy(130, 71))
    c.dimension("tp", panel[0], panel[0] - 7, -7j)
    c.crack(xy(76, y[0] + 8, z[0]), xy(76, y[0], z[0]), xy(76, y[0], z[0] + 14))
    c.thin(xy(57, 80, z[0]), xy(57, 134, z[0]))
    c.thin(xy(74, y[1], z[0]), xy(74, 134, z[0]))
    c.dimension("l", xy(57, 131, z[0]), xy(74, 131, z[0]), label=16)
    c.dimension("t", xy(140, y[0], z[0]), xy(140, y[1], z[0]))
    c.caption("flexible plate, peak at the weld end")


def lap_splice(c: Canvas, crack: str) -> None:
    """`crack` is "main plate", "splice plates" or "welds"."""
    y, z, start, end = (84, 96), (16, 50), 82, 126
    c.box((start, 176), (y[1], y[1] + 7), z)
    c.box((SPAN[0], 142), y, (0, 82))
    c.box((start, 176), (y[0] - 7, y[0]), z)
    seam = [
        xy(start, y[0], z[0] - 7),
        xy(end, y[0], z[0] - 7),
        xy(end, y[0] - 6, z[0]),
        xy(start, y[0] - 6, z[0]),
    ]
    c.weld(seam)
    if crack != "welds":
        c.weld(
            [
                xy(start - 18, y[0], z[0] - 7),
                seam[0],
                seam[3],
                xy(start, y[0] - 7, z[1]),
                xy(start - 18, y[0], z[1] + 7),
            ]
        )
    c.load(xy(42, 73), xy(14, 73))
    for level in (y[0] - 3.5, y[1] + 3.5):
        c.load(xy(180, level, 33), xy(208, level, 33), 1.5)
    c.dimension("ep", xy(end, y[0], z[0] - 7), xy(142, y[0], z[0] - 7), 34j, label=24)
    if crack == "main plate":
        c.crack(xy(start - 21, y[0], 12), xy(start - 21, y[0], 54))
        c.dimension("l", xy(start - 18, y[0], z[0] - 7), xy(end, y[0], z[0] - 7), 34j)
        c.thickness("t", 46, y)
    elif crack == "splice plates":
        c.crack(
            xy(end + 1, y[0], z[0]), xy(end + 1, y[0] - 7, z[0]), xy(end + 1, y[0] - 7, z[0] + 24)
        )
    else:
        c.crack(xy(start + 12, y[0] - 3, z[0] - 3), xy(end, y[0] - 3, z[0] - 3))
    c.caption("side welds in shear" if crack == "welds" else f"crack in the {crack}")


def _flange_on_web(c: Canvas, y: Range, depth: float) -> None:
    c.box(SPAN, (y[1], y[1] + 34), (depth / 2 - 3, depth / 2 + 3))
    plate(c, y, depth)


def cover_plate(c: Canvas) -> None:
    x, z, y = (66, 142), (12, 48), (80, 92)
    _flange_on_web(c, y, 60)
    c.box(x, (y[0] - 14, y[0] - 5), z)
    weld_around(c, x, y[0], z, 5)
    c.crack(xy(x[1] + 7, y[0], 12), xy(x[1] + 7, y[0], 52))
    c.dimension("Lc", xy(x[0], y[0] - 14, z[1]), xy(x[1], y[0] - 14, z[1]), -12j)
    c.dimension("tc", xy(90, y[0], z[0]), xy(90, y[0] - 14, z[0]), label=10 - 15j)
    c.thickness("t", 42, y, label=-6 + 16j)


def ground_cover_plate(c: Canvas, ratio: int | None) -> None:
    """Draw an end weld that is ground to a slope together with the plate, or else on its own."""
    y, height, toe, z = (86, 98), 26, 62, (0, 40)
    _flange_on_web(c, y, z[1])
    if ratio:
        root = xy(toe + ratio * height / 2, y[0] - height / 2)
        face, nose = [xy(toe, y[0]), root], [root, xy(toe + ratio * height, y[0] - height)]
    else:
        root = xy(toe + 36, y[0] - 16)
        face, nose = bend(xy(toe, y[0]), xy(toe + 24, y[0] - 2), root), [root, root + 40 - 10j]
    c.prism([*face, xy(root.real, y[0])], z, WELD)
    c.prism([xy(root.real, y[0]), *nose, xy(SPAN[1], y[0] - height), xy(SPAN[1], y[0])], z)
    c.crack(xy(toe, y[0] + 8), xy(toe, y[0]), xy(toe, y[0], 24))
    c.ground(xy(toe + 20, y[0] - (20 / ratio if ratio else 4), z[1]), 110)
    slope(c, ratio or 4, xy(112, 22), sum(nose) / 2 + xy(0, 0, 24))
    if not ratio:
        c.thickness("tc", 160, (y[0] - height, y[0]))
    c.caption(f"plate and weld ground to 1:{ratio}" if ratio else "enlarged end weld, ground")


def weld_in_shear(c: Canvas) -> None:
    c.box(SPAN, (96, 106), (0, 60))
    c.box(SPAN, (40, 96), (30, 37))
    c.bar(points((19, 96), (30, 85), (30, 96)), SPAN, WELD)
    c.crack(xy(78, 91, 24), xy(136, 91, 24))
    c.load(xy(92, 54), xy(156, 54))
    c.load(xy(140, 117), xy(76, 117))
    c.caption("shear along the weld")


def stud_in_concrete(c: Canvas) -> None:
    c.rectangle((36, 204), (20, 98), STEEL.top)
    for row, y in enumerate(range(30, 96, 14)):
        for x in range(46 + row % 2 * 10, 198, 21):
            corner = xy(x, y + x % 5)
            c.line(
                *(corner + polar(2.4, x * 7 + turn) for turn in (0, 120, 240, 0)),
                colour=FAINT,
                width=0.7,
            )
    c.rectangle((36, 204), (98, 112))
    c.rectangle((111, 129), (44, 98), FITTING.front)
    c.rectangle((103, 137), (34, 44), FITTING.front)
    c.weld(points((104, 98), (111, 90), (129, 90), (136, 98)))
    c.crack(xy(110, 89), xy(130, 89))
    c.load(xy(208, 58), xy(234, 58))
    c.load(xy(32, 105), xy(6, 105))
    c.caption("in concrete")


def ring_flange(c: Canvas, butt: bool) -> None:
    """Draw a section along the axis of the tube."""
    end = 150 if butt else 164
    c.shape(rectangle((34, end), (46, 94)), STEEL.top)

    def both(outline: list[Point], fill: str) -> None:
        c.shape(outline, fill)
        c.shape(flipped(outline, 70), fill)

    c.shape(rectangle((end, 178), (46 if butt else 35, 94 if butt else 105)), STEEL.top)
    both(rectangle((34, end), (35, 46)), STEEL.front)
    both(rectangle((150, 178), (8, 46 if butt else 35)), STEEL.side)
    if butt:
        both([*bend(xy(130, 35), xy(146, 34), xy(150, 22)), xy(150, 44), xy(139, 37)], WELD.front)
        c.ground(xy(139, 33), 110)
        c.thickness("t", 64, (46, 35))
        for level in (96, 105):
            c.thin(xy(140, level), xy(190, level))
        c.thickness("ap", 186, (96, 105), label=12 - 2j)
    else:
        both(fillet(xy(150, 35), -13, -13), WELD.front)
        both(fillet(xy(end, 35), 11, 11), WELD.front)
    toe = 129 if butt else 135
    c.crack(xy(toe, 35), xy(toe, 46))
    c.axis(xy(36, 70), xy(186, 70))
    c.load(xy(30, 70), xy(6, 70))
    for y in (18, 122):
        c.load(xy(183, y), xy(209, y), 1.5)
    c.caption("80 % penetration, toe ground" if butt else "fillet welds")


def end_plate(c: Canvas, root: bool) -> None:
    face, y, flange, leg = 150, (14, 102), 9, 9
    c.rectangle((56, face), y, STEEL.top)
    for top in (y[0], y[1] - flange):
        c.rectangle((56, face), (top, top + flange))
    c.rectangle((face, face + 13), (8, 132), STEEL.side)
    c.rectangle((face + 13, face + 24), (4, 136), STEEL.top)
    for level in (38, 70, 123):
        bolt(c, xy(face, level), xy(face + 24, level), 3)
    c.weld(fillet(xy(face, y[0]), -flange, flange))
    c.weld(fillet(xy(face, y[1] - flange), -leg, -leg))
    c.weld(fillet(xy(face, y[1]), -leg, leg))
    c.load_along(arc(xy(64, 58), 40, 235, 125))
    c.thickness("h", 78, y)
    if root:
        gap(c, xy(face, y[1] - flange), xy(face, y[1]))
        c.crack(xy(face, y[1]), xy(face - 6, y[1] + 8))
        c.crack(xy(face, y[1] - flange), xy(face - 6, y[1] - flange - 8))
    else:
        c.crack(xy(face - leg - 1, y[1] + 1), xy(face - leg - 1, y[1] - flange))
        c.thin(xy(face - leg, y[1] + 3), xy(face - leg, 145))
        c.thin(xy(face + 13, 133), xy(face + 13, 145))
        c.dimension("l", xy(face - leg, 142), xy(face + 13, 142), label=-18)
    c.note(
        "root crack" if root else "toe crack",
        xy(100, 120),
        [xy(126, 116), xy(face - leg - 2, y[1] + 6)],
    )


DRAWINGS: Drawings = {
    "8.5-1": partial(cruciform, root=False),
    "8.5-2": tee_on_flexible_plate,
    "8.5-3": partial(cruciform, root=True),
    "8.5-4": partial(lap_splice, crack="main plate"),
    "8.5-5": partial(lap_splice, crack="splice plates"),
    "8.5-6": cover_plate,
    "8.5-7": partial(ground_cover_plate, ratio=None),
    "8.5-7a": partial(ground_cover_plate, ratio=2),
    "8.5-7b": partial(ground_cover_plate, ratio=3),
    "8.5-8": weld_in_shear,
    "8.5-9": partial(lap_splice, crack="welds"),
    "8.5-10": stud_in_concrete,
    "8.5-11": partial(ring_flange, butt=True),
    "8.5-12": partial(ring_flange, butt=False),
    "8.5-13": partial(end_plate, root=False),
    "8.5-14": partial(end_plate, root=True),
}
