"""Tables 8.8 and 8.9: orthotropic decks. Most show a section beside a view along the rib."""

from functools import partial

from fatigue_db.catalogue.drawing.canvas import (
    FITTING,
    STEEL,
    WELD,
    WHITE,
    Canvas,
    Point,
    Range,
    arc,
    bend,
    mirrored,
    points,
    polar,
    xy,
)
from fatigue_db.catalogue.drawing.parts import (
    Drawings,
    cap_dimensions,
    double_v,
    fillet,
    flank_angle,
    gap,
    misalignment,
    single_v,
)

# The faces of the deck plate, the bottom of a rib, and that of the crossbeam.
DECK, RIB_BOTTOM, WEB_BOTTOM = (24, 31), 80, 116
# The faces of the crossbeam's web, in the view along the rib.
CROSSBEAM = (167, 177)


def _trough(x: float, inset: float = 0) -> list[Point]:
    left = points((x - 27 + inset, DECK[1]), (x - 14 + inset * 0.8, RIB_BOTTOM - inset))
    return left + mirrored(reversed(left), x)


def _closed_rib(c: Canvas, x: float, cope: bool) -> None:
    outline = _trough(x)
    c.line(*outline, colour=WELD.front, width=6)
    if cope:
        left = [
            *bend(xy(x - 18, 62), xy(x - 31, 62), xy(x - 28, 78)),
            *bend(xy(x - 27, 82), xy(x - 24, 94), xy(x - 10, 94)),
        ]
        c.shape(left + mirrored(reversed(left), x), WHITE)
    c.shape(outline, STEEL.side)
    c.shape(_trough(x, 4), WHITE)


def _open_rib(c: Canvas, x: float, cope: bool) -> None:
    c.rectangle((x - 8, x + 8), (DECK[1], RIB_BOTTOM), WELD.front)
    if cope:
        c.disc(xy(x, RIB_BOTTOM), 15)
    c.rectangle((x - 4.5, x + 4.5), (DECK[1], RIB_BOTTOM), STEEL.side)


def _crossbeam(c: Canvas, x: Range, ribs: list[float], closed: bool, cope: bool) -> None:
    c.rectangle(x, (DECK[1], WEB_BOTTOM), STEEL.top)
    for middle in ribs:
        (_closed_rib if closed else _open_rib)(c, middle, cope)
    c.rectangle(x, DECK, STEEL.side)
    c.rectangle(x, (WEB_BOTTOM, WEB_BOTTOM + 5))


def _along_rib(c: Canvas, weld_end: float) -> None:
    c.rectangle((128, 216), (DECK[1], RIB_BOTTOM))
    c.rectangle((CROSSBEAM[0] - 4, CROSSBEAM[1] + 4), (DECK[1], weld_end), WELD.front)
    c.rectangle((128, 216), DECK, STEEL.side)
    c.rectangle((152, 192), (WEB_BOTTOM, WEB_BOTTOM + 5), STEEL.side)
    c.pull(125, 219, 66, 17)


def rib_through_crossbeam(c: Canvas, closed: bool, cope: bool) -> None:
    _crossbeam(c, (8, 96), [52], closed, cope)
    weld_end = 63 if cope else RIB_BOTTOM + 4
    _along_rib(c, weld_end)
    c.rectangle(CROSSBEAM, (DECK[1], weld_end), STEEL.side)
    c.rectangle(CROSSBEAM, (94 if cope else RIB_BOTTOM, WEB_BOTTOM), STEEL.side)
    tip = min(weld_end + 6, RIB_BOTTOM)
    c.crack(xy(CROSSBEAM[1] + 6, tip), xy(CROSSBEAM[1] + 6, tip - 20))
    c.dimension("tw", xy(CROSSBEAM[0], 105), xy(CROSSBEAM[1], 105))
    c.caption("rib runs through" + (", with a cope" if cope else ", welded all round"))


def rib_between_crossbeams(c: Canvas, closed: bool) -> None:
    """Draw the section, and beside it an enlarged cut through the rib's wall and its welds."""
    _crossbeam(c, (8, 96), [52], closed, cope=False)
    if closed:
        c.shape(_trough(52, 4), STEEL.top)
    x, leg, y = (164, 180), 15, (62, 76)
    left = (67, 81) if closed else y
    c.rectangle(x, (DECK[0], WEB_BOTTOM + 5), STEEL.side)
    for face, end, outwards, faces in ((x[0], 128, -leg, left), (x[1], 216, leg, y)):
        c.rectangle((face, end), faces)
        gap(c, xy(face, faces[0]), xy(face, faces[1]))
        c.weld(fillet(xy(face, faces[1]), outwards, leg))
        # A closed rib can only be welded from outside.
        if not closed:
            c.weld(fillet(xy(face, faces[0]), outwards, -leg))
    c.pull(125, 219, 71, 17)
    c.crack(xy(x[1], y[1]), xy(x[1] + 8, y[1] + 9))
    c.thickness("t", 206, (y[1], y[0]))
    root = xy(x[0], left[1])
    c.dimension("a", root, root + polar(leg / 2**0.5, 225))
    if closed:
        misalignment(c, sum(x) / 2, (sum(left) / 2, sum(y) / 2), label=-20j)
        c.dimension("tw", xy(x[0], DECK[0]), xy(x[1], DECK[0]), -7j, label=19)
    c.caption("rib stops at each crossbeam")


def rib_splice(c: Canvas, backing: str) -> None:
    """Draw a rib above the section of its wall. `backing` is "strip", "plate" or "none"."""
    trough = points(
        (0, 24), (10, 54), (30, 54), (40, 24), (36, 24), (27.5, 50), (12.5, 50), (4, 24)
    )
    c.bar(trough, (36, 102))
    c.bar(trough, (102, 110), WELD)
    c.bar(trough, (110, 178))
    c.box((36, 178), (21, 24), (-4, 42))
    c.pull(32, 208, 32)
    y, x = (102, 117), 120
    c.rectangle((36, 204), y)
    if backing == "none":
        c.weld(double_v(x, y, 13, 4))
        cap_dimensions(c, x, y[0], 13, 4)
        flank_angle(c, xy(x - 13, y[1]), 13, 4)
        c.thickness("t", 56, y)
        c.crack(xy(x + 14, y[1]), xy(x + 14, y[1] - 10))
        c.caption("welded from both sides")
        return
    root = 6 if backing == "strip" else 9
    c.weld(single_v(x, (y[1], y[0]), root + 9, -3, root))
    flank_angle(c, xy(x - root - 9, y[1]), root + 9, 3)
    if backing == "strip":
        c.rectangle((x - 26, x + 26), (y[0] - 9, y[0]), FITTING.front)
        c.note("backing strip", xy(188, 88))
    else:
        c.rectangle((x - 17, x + 17), (64, y[0]), FITTING.front)
        c.dimension("ts", xy(x - 17, 82), xy(x + 17, 82), label=-9j)
        c.note("seal plate", xy(168, 82))
    c.crack(xy(x + root + 1, y[0]), xy(x + root + 4, y[0] + 11))
    c.dimension("g", xy(x - root, y[0]), xy(x + root, y[0]), 28j, label=root + 16)


def crossbeam_web(c: Canvas, closed: bool) -> None:
    _crossbeam(c, (34, 206), [76, 164], closed, cope=True)
    edge = 106 if closed else 91
    level = 74 if closed else RIB_BOTTOM
    c.axis(xy(edge, level), xy(240 - edge, level))
    c.crack(xy(edge - 1, level), xy(edge + 12, level - 5))
    c.load(xy(104, 13), xy(138, 13))
    c.load(xy(138, 129), xy(104, 129))
    c.load(xy(24, 54), xy(24, 92))
    c.load(xy(216, 92), xy(216, 54))
    c.caption("stress in the crossbeam’s web")


def rib_to_deck(c: Canvas, crack: str) -> None:
    """Draw one wall of a rib under the deck. `crack` is "rib", "root" or "deck"."""
    under, down = 44, polar(1, -72)
    across, wall = down * -1j, 28
    c.rectangle((36, 204), (20, under))
    if crack == "root":
        # The edge is machined to lie against the deck, and the weld is a fillet.
        outer = xy(104, under + 4)
        inner = outer + wall / across.real
        root, toe, deck_toe = xy(110, under), outer + down * 38, xy(62, under)
        seam = [deck_toe, root, root + 4j, toe]
    else:
        inner = xy(132, under + 4)
        outer = inner - across * wall
        root, toe, deck_toe = inner - across * 8, outer + down * 32, xy(82, under)
        seam = [deck_toe, xy(root.real, under), root, toe]
    foot = inner + down * 76
    c.shape([inner, foot, foot - across * wall, outer])
    c.weld(seam)
    face = (toe - deck_toe) / abs(toe - deck_toe)
    throat = deck_toe + face * ((root - deck_toe) / face).real
    if crack == "deck":
        c.crack(xy(root.real, under), xy(root.real + 2, 24))
        c.load(xy(170, 2), xy(170, 19))
        c.load_along(arc(xy(38, 32), 20, 235, 125))
        c.load_along(arc(xy(202, 32), 20, -55, 55))
        c.caption("crack through the deck plate")
        return
    c.load_along(arc(foot - across * wall / 2 - down * 10, 24, 225, 345))
    c.dimension("t", foot - down * 18 - across * wall, foot - down * 18, label=across * 22)
    c.line(root, throat, colour=WHITE, width=3)
    c.dimension("a", root, throat, label=(throat - root) / 2 + face * 9j)
    c.thin(inner, inner + 40)
    c.thickness("gf", inner.real + 36, (under, inner.imag), label=11 + 10j)
    if crack == "rib":
        c.crack(toe, toe + across * 15)
        c.dimension("g", root, inner, down * 14, label=across * 20 + 3j)
    else:
        c.crack(root - 2, root - 30 + 3j)
    c.note("partly" if crack == "rib" else "fillet", xy(52, 104))
    c.note("penetrating" if crack == "rib" else "weld", xy(52, 117))


DRAWINGS: Drawings = {
    "8.8-1": partial(rib_through_crossbeam, closed=True, cope=True),
    "8.8-2": partial(rib_through_crossbeam, closed=True, cope=False),
    "8.8-3": partial(rib_between_crossbeams, closed=True),
    "8.8-4": partial(rib_splice, backing="strip"),
    "8.8-4a": partial(rib_splice, backing="plate"),
    "8.8-5": partial(rib_splice, backing="none"),
    "8.8-6": partial(crossbeam_web, closed=True),
    "8.8-7": partial(rib_to_deck, crack="rib"),
    "8.8-8": partial(rib_to_deck, crack="root"),
    "8.8-9": partial(rib_to_deck, crack="deck"),
    "8.9-1": partial(rib_through_crossbeam, closed=False, cope=True),
    "8.9-2": partial(crossbeam_web, closed=False),
    "8.9-3": partial(rib_between_crossbeams, closed=False),
}
