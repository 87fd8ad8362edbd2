"""A sheet of 240 by 150 units to draw on, with solids, loads, cracks and dimensions.

x runs to the right and y downwards. A point is the complex number x + yj, so that points can be
added and turned; `xy` makes one. Depth z is drawn obliquely, up and to the right, which keeps the
front face of a solid (z = 0) a true section.
"""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import groupby, pairwise
from xml.sax.saxutils import escape

Point = complex
Pair = tuple[float, float]
Range = tuple[float, float]

WIDTH, HEIGHT = 240, 150
DEPTH = 0.6 - 0.45j
INK, OUTLINE, FAINT, ORANGE, WHITE = "#1f2933", "#4b5563", "#8c96a1", "#d55e00", "#fff"
GREEK = {"alpha": "\N{GREEK SMALL LETTER ALPHA}", "theta": "θ"}
# Faces that meet at a smaller angle are one curved face.
SMOOTH = math.radians(24)
# A shorter dimension has its arrowheads outside.
MIN_INNER_LENGTH = 15


@dataclass(frozen=True)
class Material:
    """The greys of faces that look to the front, upwards and sideways."""

    front: str
    top: str
    side: str


STEEL = Material("#dfe3e8", "#f1f3f5", "#c5cbd3")
FITTING = Material("#b4bcc6", "#c9cfd6", "#a2abb6")
WELD = Material("#6b7684", "#7f8a97", "#6b7684")


def xy(x: float, y: float, z: float = 0) -> Point:
    return complex(x, y) + z * DEPTH


def points(*pairs: Pair) -> list[Point]:
    return [complex(*pair) for pair in pairs]


def rectangle(x: Range, y: Range) -> list[Point]:
    return points((x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1]))


def polar(length: float, degrees: float) -> Point:
    """Return a step in a direction, which is counted anticlockwise from the right."""
    return cmath.rect(length, -math.radians(degrees))


def arc(centre: Point, radius: float, start: float, end: float, squash: float = 1) -> list[Point]:
    """Return the points of an arc between two directions. `squash` narrows it to an ellipse."""
    count = math.ceil(abs(end - start) / 10)
    steps = (polar(radius, start + (end - start) * i / count) for i in range(count + 1))
    return [centre + complex(step.real * squash, step.imag) for step in steps]


def bend(start: Point, corner: Point, end: Point) -> list[Point]:
    """Return the points of a curve that leaves `start` and reaches `end` in line with `corner`."""
    shares = (i / 8 for i in range(9))
    return [(1 - s) ** 2 * start + 2 * s * (1 - s) * corner + s**2 * end for s in shares]


def mirrored(outline: Iterable[Point], x: float) -> list[Point]:
    return [complex(2 * x - point.real, point.imag) for point in outline]


def flipped(outline: Iterable[Point], y: float) -> list[Point]:
    return [complex(point.real, 2 * y - point.imag) for point in outline]


class Canvas:
    """Collects SVG elements. What is drawn later covers what was drawn before, except texts."""

    def __init__(self) -> None:
        self._shapes: list[str] = []
        self._texts: list[str] = []

    def svg(self, title: str) -> str:
        rows = [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
            f'width="{WIDTH}" height="{HEIGHT}">',
            f"<title>{escape(title)}</title>",
            f'<g fill="none" stroke="{OUTLINE}" stroke-linejoin="round" stroke-linecap="round">',
            *self._shapes,
            "</g>",
            f'<g fill="{INK}" font-family="Arial,Helvetica,sans-serif" font-size="11" '
            'text-anchor="middle">',
            *self._texts,
            "</g>",
            "</svg>\n",
        ]
        return "\n".join(rows)

    # Flat shapes

    def shape(self, outline: Sequence[Point], fill: str = STEEL.front, edge: bool = True) -> None:
        stroke = "" if edge else ' stroke="none"'
        self._shapes.append(f'<path d="{_path(outline)}Z" fill="{fill}"{stroke}/>')

    def rectangle(self, x: Range, y: Range, fill: str = STEEL.front) -> None:
        self.shape(rectangle(x, y), fill)

    def disc(self, centre: Point, radius: float, fill: str = WHITE, squash: float = 1) -> None:
        self._shapes.append(
            f'<ellipse cx="{_number(centre.real)}" cy="{_number(centre.imag)}" '
            f'rx="{_number(radius * squash)}" ry="{_number(radius)}" fill="{fill}"/>'
        )

    def weld(self, outline: Sequence[Point]) -> None:
        self.shape(outline, WELD.front)

    def line(self, *through: Point, colour: str = "", width: float = 1, dashes: str = "") -> None:
        wanted = {
            "stroke": colour,
            "stroke-width": width != 1 and width,
            "stroke-dasharray": dashes,
        }
        attributes = "".join(f' {name}="{value}"' for name, value in wanted.items() if value)
        self._shapes.append(f'<path d="{_path(through)}"{attributes}/>')

    def thin(self, *through: Point) -> None:
        self.line(*through, width=0.6)

    def hidden(self, *through: Point) -> None:
        self.line(*through, width=0.7, dashes="3 2.5")

    def axis(self, start: Point, end: Point) -> None:
        self.line(start, end, width=0.6, dashes="8 2.5 1 2.5")

    # Solids

    def prism(self, profile: Sequence[Point], z: Range, material: Material = STEEL) -> None:
        """Draw a profile in x and y, extended in depth."""
        cap = [point + z[0] * DEPTH for point in profile]
        tones = material.front, material.top, material.side
        self._extrude(profile, cap, (z[1] - z[0]) * DEPTH, tones)

    def box(self, x: Range, y: Range, z: Range, material: Material = STEEL) -> None:
        self.prism(rectangle(x, y), z, material)

    def bar(self, section: Sequence[Point], x: Range, material: Material = STEEL) -> None:
        """Draw a section, given as z + yj, extended along x."""
        cap = [xy(x[1], point.imag, point.real) for point in section]
        self._extrude(section, cap, x[0] - x[1], (material.side, material.top, material.front))

    def slab(self, plan: Sequence[Point], y: Range, material: Material = STEEL) -> None:
        """Draw a plan, given as x + zj, extended downwards."""
        cap = [xy(point.real, y[0], point.imag) for point in plan]
        self._extrude(plan, cap, (y[1] - y[0]) * 1j, (material.top, material.front, material.side))

    def _extrude(
        self, true: Sequence[Point], cap: list[Point], away: Point, tones: tuple[str, str, str]
    ) -> None:
        """`tones` are those of the cap, and of faces whose true edge is level or upright."""

        def tone(i: int) -> str:
            edge = true[(i + 1) % len(true)] - true[i]
            return tones[1] if abs(edge.real) >= abs(edge.imag) - 1e-6 else tones[2]

        def strip(edges: list[int]) -> list[Point]:
            near = [cap[i % len(cap)] for i in (*edges, edges[-1] + 1)]
            return near + [point + away for point in reversed(near)]

        for face in _far_to_near(list(_visible_faces(true, cap, away)), cap, away):
            runs = [(fill, list(edges)) for fill, edges in groupby(face, tone)]
            for fill, edges in runs:
                self.shape(strip(edges), fill, edge=len(runs) == 1)
            if len(runs) > 1:
                self.shape(strip(face), "none")
        self.shape(cap, tones[0])

    # Signs

    def load(self, start: Point, end: Point, width: float = 2) -> None:
        self.load_along([start, end], width)

    def load_along(self, through: Sequence[Point], width: float = 2) -> None:
        """Draw an arrow of load. Along an arc, it is a moment."""
        tip, size = through[-1], 3 + 2.5 * width
        shaft = [point for point in through if abs(point - tip) > size]
        direction = _unit(tip - shaft[-1])
        self.line(*shaft, tip - direction * size * 0.9, colour=INK, width=width)
        self._arrowhead(tip, direction, size, 0.45)

    def pull(self, left: float, right: float, y: float, length: float = 22) -> None:
        """Draw two arrows that point outwards from `left` and `right`."""
        self.load(xy(left, y), xy(left - length, y))
        self.load(xy(right, y), xy(right + length, y))

    def crack(self, *through: Point) -> None:
        zigzag = [through[0]]
        for start, end in pairwise(through):
            count = max(3, round(abs(end - start) / 4.5))
            aside = _unit(end - start) * 1.2j
            zigzag += (
                start + (end - start) * i / count + aside * (-1) ** i for i in range(1, count)
            )
            zigzag.append(end)
        self.line(*zigzag, colour=WHITE, width=3.6)
        self.line(*zigzag, colour=ORANGE, width=2.4)

    def ground(self, tip: Point, degrees: float = 90) -> None:
        """Draw the triangle of a machined surface. It opens in the given direction."""
        self.shape([tip, tip + polar(9, degrees - 30), tip + polar(9, degrees + 30)], WHITE)

    def _arrowhead(self, tip: Point, direction: Point, size: float = 5, flare: float = 0.3) -> None:
        base = tip - direction * size
        aside = direction * size * flare * 1j
        self.shape([tip, base + aside, base - aside], INK, edge=False)

    # Texts and dimensions

    def note(self, text: str, centre: Point, leader: Sequence[Point] = ()) -> None:
        if leader:
            self.thin(*leader)
        self._texts.append(f'<text {_position(centre + 4j)} fill="{OUTLINE}">{escape(text)}</text>')

    def caption(self, text: str) -> None:
        self.note(text, xy(WIDTH / 2, HEIGHT - 8))

    def symbol(self, name: str, centre: Point) -> None:
        """Write a symbol of the catalogue. All but its first letter is a subscript."""
        letter, index = (GREEK[name], "") if name in GREEK else (name[0], name[1:])
        subscript = f'<tspan dy="3" font-size="11" font-style="normal">{index}</tspan>'
        self._texts.append(
            f'<text {_position(centre + 4j)} font-family="Times New Roman,Times,serif" '
            f'font-size="15" font-style="italic">{letter}{subscript if index else ""}</text>'
        )

    def dimension(
        self, name: str, start: Point, end: Point, offset: Point = 0, label: Point | None = None
    ) -> None:
        """Dimension the distance between two points, on a line that is moved by `offset`.

        `label` is the symbol's place, counted from the middle of that line. By default it is
        beside a long line, and beyond the end of a short one.
        """
        first, last, direction = start + offset, end + offset, _unit(end - start)
        if offset:
            self.thin(start + _unit(offset) * 1.5, first + _unit(offset) * 2.5)
            self.thin(end + _unit(offset) * 1.5, last + _unit(offset) * 2.5)
        inside = abs(end - start) >= MIN_INNER_LENGTH
        tail, outwards = (0j, direction) if inside else (direction * 9, -direction)
        self.line(first - tail, last + tail, colour=INK, width=0.6)
        self._arrowhead(first, -outwards)
        self._arrowhead(last, outwards)
        if label is None and inside:
            label = _unit(offset or direction * -1j) * (6 + 2 * len(name[:2]))
        elif label is None:
            label = (last - first) / 2 + direction * (14 + 2 * len(name[:2]))
        self.symbol(name, (first + last) / 2 + label)

    def thickness(self, name: str, x: float, y: Range, label: Point | None = None) -> None:
        self.dimension(name, xy(x, y[0]), xy(x, y[1]), label=label)

    def angle(
        self, name: str, vertex: Point, radius: float, between: Range, label: Point | None = None
    ) -> None:
        """Mark the angle between two directions. `label` is counted from the vertex."""
        for degrees in between:
            self.thin(vertex, vertex + polar(radius + 4, degrees))
        self.line(*arc(vertex, radius, *between), colour=INK, width=0.8)
        self.symbol(
            name, vertex + (polar(radius + 8, sum(between) / 2) if label is None else label)
        )

    def radius(self, name: str, start: Point, on_arc: Point) -> None:
        direction = _unit(on_arc - start)
        self.line(start, on_arc, colour=INK, width=0.6)
        self._arrowhead(on_arc, direction)
        self.symbol(name, start - direction * 6)


def _visible_faces(true: Sequence[Point], cap: list[Point], away: Point) -> Iterator[list[int]]:
    """Yield the side faces that can be seen, each as the numbers of its edges."""
    count = len(cap)
    winding = sum((a.conjugate() * b).imag for a, b in pairwise([*cap, cap[0]]))

    def is_visible(i: int) -> bool:
        edge = cap[(i + 1) % count] - cap[i]
        return (edge / away).imag * math.copysign(1, winding) > 1e-9

    def continues(i: int) -> bool:
        before, after = true[i] - true[i - 1], true[(i + 1) % count] - true[i]
        return is_visible((i - 1) % count) and abs(cmath.phase(after / before)) < SMOOTH

    for first in filter(is_visible, range(count)):
        if not continues(first):
            face = [first]
            while is_visible(following := (face[-1] + 1) % count) and continues(following):
                face.append(following)
            yield face


def _far_to_near(faces: list[list[int]], cap: list[Point], away: Point) -> list[list[int]]:
    """Order faces for painting: of two that overlap, the one further along `away` is nearer."""
    # Turned so that `away` is the real axis, and sorted across it.
    ends = [
        sorted((cap[i % len(cap)] / away for i in (face[0], face[-1] + 1)), key=lambda p: p.imag)
        for face in faces
    ]

    def covers(one: list[Point], other: list[Point]) -> bool:
        low, high = max(one[0].imag, other[0].imag), min(one[1].imag, other[1].imag)
        mine, theirs = (
            (a + (b - a) * ((low + high) / 2 - a.imag) / (b - a).imag).real for a, b in (one, other)
        )
        return high - low > 1e-9 and mine > theirs

    covered = {
        i: [j for j, other in enumerate(ends) if covers(one, other)] for i, one in enumerate(ends)
    }
    return [faces[i] for i in TopologicalSorter(covered).static_order()]


def _unit(step: Point) -> Point:
    return step / abs(step)


def _number(value: float) -> str:
    # The nudge keeps a tie from rounding differently with another platform's sine.
    return f"{round(value + 1e-6, 1) + 0.0:g}"


def _path(through: Iterable[Point]) -> str:
    return "M" + " ".join(f"{_number(point.real)},{_number(point.imag)}" for point in through)


def _position(point: Point) -> str:
    return f'x="{_number(point.real)}" y="{_number(point.imag)}"'
