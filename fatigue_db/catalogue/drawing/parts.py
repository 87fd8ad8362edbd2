"""Parts that the sketches of several tables share: plates, beams, tubes, welds and bolts."""

import math
from collections.abc import Callable

from fatigue_db.catalogue.drawing.canvas import (
    FAINT,
    FITTING,
    STEEL,
    WELD,
    WHITE,
    Canvas,
    Material,
    Point,
    Range,
    arc,
    bend,
    flipped,
    mirrored,
    points,
    rectangle,
    xy,
)

# What draws each detail, by its code.
Drawings = dict[str, Callable[[Canvas], None]]

# The usual extent of a member, which leaves room for the arrows.
SPAN = (32, 180)
BEAM_DEPTH, FLANGE = 40, 6
# The depth of the front and the back of a beam's web.
WEB = (17.5, 22.5)
# How much narrower than high the end of a round tube looks.
TUBE_SQUASH = 0.4


def pull_solid(c: Canvas, y: Range, depth: float, x: Range = SPAN) -> None:
    """Draw the arrows of tension in a solid that lies along x."""
    middle = xy(x[1], sum(y) / 2, depth / 2)
    left_edge = x[0] + max(0, y[0] - middle.imag) * 4 / 3
    c.load(xy(left_edge - 5, middle.imag), xy(left_edge - 28, middle.imag))
    c.load(middle + 4, middle + 34)


def plate(c: Canvas, y: Range, depth: float) -> None:
    c.box(SPAN, y, (0, depth))
    pull_solid(c, y, depth)


def i_section(y: Range, rolled: bool, flange: float = FLANGE) -> list[Point]:
    top, root = y[0] + flange, WEB[0]
    corner = arc(xy(root - 6, top + 6), 6, 90, 0) if rolled else [xy(root, top)]
    upper = [xy(0, y[0]), xy(0, top), *corner]
    front = upper + flipped(reversed(upper), sum(y) / 2)
    return front + mirrored(reversed(front), BEAM_DEPTH / 2)


def beam(c: Canvas, y: Range, rolled: bool, x: Range = SPAN, material: Material = STEEL) -> None:
    """Draw an I-beam along x: rolled with round corners, or else with a fillet weld."""
    c.bar(i_section(y, rolled), x, material)
    if not rolled:
        foot = y[1] - FLANGE
        c.bar(points((WEB[0] - 4, foot), (WEB[0], foot - 3), (WEB[0], foot)), x, WELD)


def rectangular_tube(c: Canvas, x: Range, y: Range, depth: float, wall: float = 4) -> None:
    c.box(x, y, (0, depth))
    bore = rectangle((wall * 1.3, depth - wall * 1.3), (y[0] + wall, y[1] - wall))
    c.shape([xy(x[1], point.imag, point.real) for point in bore], FAINT)


def rim(x: float, y: float, radius: float) -> list[Point]:
    """Return the half of a circle around a round tube that can be seen, from the top down."""
    return arc(xy(x, y), radius, 90, 270, TUBE_SQUASH)


def round_tube(c: Canvas, x: Range, y: float, radius: float, wall: float = 4) -> None:
    """Draw a round tube along x. With no wall, its right end is left for another part to cover."""
    left, right = rim(x[0], y, radius), rim(x[1], y, radius)
    c.shape(left + right[::-1])
    c.shape(left[3:7] + right[6:2:-1], STEEL.top, edge=False)
    c.shape(left[13:] + right[:12:-1], STEEL.side, edge=False)
    c.shape(left + right[::-1], "none")
    if wall:
        c.disc(xy(x[1], y), radius, STEEL.side, TUBE_SQUASH)
        c.disc(xy(x[1], y), radius - wall, FAINT, TUBE_SQUASH * 0.88)


def girth_weld(c: Canvas, x: Range, y: float, radii: Range) -> None:
    c.weld(rim(x[0], y, radii[0]) + rim(x[1], y, radii[1])[::-1])


def fillet(corner: Point, along_x: float, along_y: float) -> list[Point]:
    """Return the section of a fillet weld with the given signed legs."""
    return [corner, corner + along_x, corner + along_y * 1j]


def weld_around(c: Canvas, x: Range, y: float, z: Range, leg: float = 4) -> None:
    """Draw the fillet weld around a part that stands on the level y: its front and right side."""
    toe, top = xy(x[1] + leg, y, z[0] - leg), xy(x[1], y - leg, z[0])
    c.weld([xy(x[0] - leg, y, z[0] - leg), toe, top, xy(x[0], y - leg, z[0])])
    c.shape([toe, xy(x[1] + leg, y, z[1] + leg), xy(x[1], y - leg, z[1]), top], WELD.top)


def cap(x: float, y: float, half_width: float, height: float) -> list[Point]:
    """Return a weld's face from left to right. A positive height rises above y."""
    return bend(xy(x - half_width, y), xy(x, y - 2 * height), xy(x + half_width, y))


def double_v(x: float, y: Range, half_width: float, height: float) -> list[Point]:
    """Return the section of a butt weld made from both sides."""
    waist = xy(x, sum(y) / 2)
    upper, lower = cap(x, y[0], half_width, height), cap(x, y[1], half_width, -height)
    return [*upper, waist + half_width / 4, *lower[::-1], waist - half_width / 4]


def single_v(x: float, y: Range, half_width: float, height: float, root: float = 3) -> list[Point]:
    """Return the section of a butt weld made from the side y[0]. `root` is half the gap."""
    return [*cap(x, y[0], half_width, height), xy(x + root, y[1]), xy(x - root, y[1])]


def butt_weld(c: Canvas, section: list[Point], depth: float) -> None:
    """Draw a butt weld across a plate. Its section begins with its upper `cap`."""
    c.prism([*section[:9], (section[0] + section[8]) / 2 + 2j], (0, depth), WELD)
    c.weld(section)


def cap_dimensions(c: Canvas, x: float, y: float, half_width: float, height: float) -> None:
    """Dimension the width and the height of a cap that rises above the level y."""
    c.dimension(
        "bw",
        xy(x - half_width, y),
        xy(x + half_width, y),
        -(height + 7) * 1j,
        label=-half_width - 11,
    )
    c.thin(xy(x, y - height), xy(x + half_width + 13, y - height))
    c.thickness("hw", x + half_width + 10, (y - height, y), label=14 - 8j)


def flank_angle(c: Canvas, toe: Point, half_width: float, height: float) -> None:
    """Mark the angle at the left toe of a lower cap, between its tangent and the plate's face."""
    flank = math.degrees(math.atan2(2 * height, half_width))
    c.angle("theta", toe, 15, (180 - flank, 180), label=-24 - 7j)


def slope(c: Canvas, ratio: int, label: Point, face: Point) -> None:
    """Point out a face that slopes at 1 in `ratio`, or less."""
    c.symbol("s", label - 20)
    c.note(f"≤ 1:{ratio}", label + 2, [label + 7j, face])


def misalignment(c: Canvas, x: float, levels: Range, label: Point) -> None:
    """Dimension the misalignment of two plates, whose centre lines are drawn near x."""
    c.axis(xy(x - 22, levels[0]), xy(x + 4, levels[0]))
    c.axis(xy(x - 4, levels[1]), xy(x + 22, levels[1]))
    c.thickness("e", x, levels, label)


def bolt(c: Canvas, head: Point, nut: Point, radius: float = 4) -> None:
    """Draw a bolt from the side, between the faces that it clamps."""
    along = (nut - head) / abs(nut - head)
    grip = abs(nut - head)
    for lengthwise, half in (
        ((0, grip + 8), radius),
        ((-5, 0), radius + 4),
        ((grip, grip + 5), radius + 4),
    ):
        c.shape([head + p * along for p in rectangle(lengthwise, (-half, half))], FITTING.front)


def gap(c: Canvas, start: Point, end: Point) -> None:
    """Draw faces that touch but are not fused."""
    c.line(start, end, width=2.6)
    c.line(start, end, colour=WHITE, width=1.3)
