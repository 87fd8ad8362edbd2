"""Draws the state of the catalogue as SVG: a map of all details, above a forest plot.

It needs no script and no style sheet, so the page and the download are the same drawing.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from textwrap import wrap
from typing import NamedTuple

from django.utils.safestring import SafeString

from evaluation.categories import CATEGORIES, strength_text
from evaluation.wording import counted
from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.derivation.screening import MIN_FAILURES_TO_JUDGE, MIN_INDICATIVE_SOURCES
from fatigue_db.derivation.state.rows import (
    WITH_VALUE,
    Level,
    Row,
    Standing,
    shown_level,
    slopes_differ,
    subject_of,
    values_of,
)
from fatigue_db.plots.axes import GRID, INK

WHITE, PAPER, GREY, BAND = "#ffffff", "#f4f6f8", "#5a6571", "#c9cfd6"
BLUE, PALE_BLUE, AMBER, PALE_AMBER = "#0b5c8e", "#b5d3e7", "#8a5a00", "#f3dca6"
GREEN, PURPLE = "#1b7f4d", "#8e2f9e"
FONT, TYPE_SIZE = "Arial, Helvetica, sans-serif", 11
# Of the widest font that may stand in for Arial. SVG does not wrap text.
LETTER_WIDTH = 5.9
LINE, VALUE_LINE, CELL_HEIGHT, MARGIN = 17, 14, 18, 8
# The categories, and round values for what lies beyond them.
STEPS = sorted((10, 14, 20, 25, 30, *CATEGORIES, 200, 250, 315, 400))
DASHES = "3 2"
GROUPS_HEADING = "Groups of details"

# What the legends say of each standing, beyond its label.
QUALIFIERS = {
    Standing.THIN: f": under {MIN_FAILURES_TO_JUDGE} failures, or one source",
    Standing.INDICATIVE: f": unchecked, from {MIN_INDICATIVE_SOURCES} sources up",
}


class Star(NamedTuple):
    """A judged category, and whether it rests on a verified Δσc."""

    category: float
    is_verified: bool


@dataclass(frozen=True)
class Layout:
    """Where the columns start. If `stacked`, a row's words stand above its marks."""

    width: int
    plot: int
    value: int
    evidence: int
    stacked: bool = False


WIDE = Layout(1180, plot=440, value=880, evidence=1000)
MEDIUM = Layout(780, plot=240, value=596, evidence=704)
NARROW = Layout(376, plot=MARGIN, value=376, evidence=376, stacked=True)


def draw(
    everything: Sequence[Row],
    listed: Sequence[Row],
    judged: Mapping[str, Sequence[Star]],
    layout: Layout,
    caption: Sequence[str] = (),
) -> SafeString:
    """Return the map of `everything`, and the forest plot of the `listed` rows.

    With a `caption`, a title and its paragraphs, it is a file of its own, and has no links.
    """
    return _Picture(layout, judged, has_links=not caption).drawn(everything, listed, caption)


def swatch(standing: str) -> SafeString:
    """Return the map's cell for a standing, to stand in a text."""
    size = {"width": 18, "height": 14, "class": "swatch"}
    return SafeString(_tag("svg", _cell(standing, 1, 1, 16, 12), aria_hidden="true", **size))


def value_text(level: Level) -> str:
    """Return Δσc with its interval, such as "71.3 (63–80)"."""
    interval = " ({:.0f}–{:.0f})".format(*level["interval"]) if level["interval"] else ""
    return f"{strength_text(level['strength'] or 0)}{interval}"


def slope_text(row: Row) -> str:
    """Return what sets a row apart from direct stress on the slope 3, such as "Δτ, m 5"."""
    slope, differs = row["verified"]["slope"], slopes_differ(row)
    words = [row["symbol"]] if row["symbol"] != "Δσ" else []
    if slope != 3 or differs:
        words.append(f"m {slope:g}{'†' if differs else ''}")
    return ", ".join(words)


def _tag(name: str, inner: str = "", /, **attributes: object) -> str:
    written = "".join(
        f' {key.replace("_", "-")}="{round(v, 1) if isinstance(v, float) else escape(str(v))}"'
        for key, v in attributes.items()
    )
    return f"<{name}{written}>{inner}</{name}>"


def _text(words: str, x: float, y: float, **style: object) -> str:
    """`y` is the middle of the letters."""
    return _tag("text", escape(words), x=x, y=y + 4, **style)


def _rect(x: float, y: float, width: float, height: float, fill: str, **style: object) -> str:
    return _tag("rect", x=x, y=y, width=width, height=height, fill=fill, **style)


def _path(x: float, y: float, steps: str, **style: object) -> str:
    return _tag("path", d=f"M{x:.1f} {y:.1f}{steps}", **style)


def _cell(standing: str, x: float, y: float, width: float, height: float) -> str:
    """The standings differ in shape as well as in colour."""

    def box(fill: str, stroke: str, **style: object) -> str:
        return _rect(x, y, width, height, fill, stroke=stroke, **style)

    match standing:
        case Standing.VERIFIED:
            return box(BLUE, BLUE)
        case Standing.THIN:
            return box(PALE_BLUE, BLUE, stroke_width=1.5)
        case Standing.INDICATIVE:
            return box(WHITE, AMBER, stroke_width=2, stroke_dasharray=DASHES)
        case Standing.TOO_FEW_SOURCES:
            return box(PALE_AMBER, PALE_AMBER) + _rect(x, y + height - 2, width, 2.5, AMBER)
        case Standing.TOO_FEW_FAILURES:
            return box(WHITE, GRID) + _rect(x, y + height - 2, width, 2.5, BLUE)
        case Standing.AWAITING_REVIEW:
            return box(PALE_AMBER, PALE_AMBER) + _path(x + width, y, "v7l-7-7z", fill=AMBER)
        case Standing.FAILS_RULES:
            slash = _path(x, y + height, f"l{width:.1f} {-height}", stroke="#9aa4af")
            return box(WHITE, "#9aa4af") + slash
        case Standing.ONLY_IN_GROUP:
            return box("#dde2e7", "#dde2e7")
    return box(WHITE, GRID)


def _ours(standing: str, x: float, y: float, ends: Sequence[float] = ()) -> str:
    is_indicative = standing == Standing.INDICATIVE
    style: dict[str, object] = {"stroke": AMBER if is_indicative else BLUE, "stroke_width": 1.6}
    drawn = ""
    if ends:
        dashes = {"stroke_dasharray": DASHES} if is_indicative else {}
        drawn = _path(ends[0], y, f"H{ends[1]:.1f}", **style, **dashes)
        drawn += _path(ends[0], y - 3, f"v6M{ends[1]:.1f} {y - 3:.1f}v6", **style)
    if is_indicative:
        return drawn + _tag("circle", cx=x, cy=y, r=4.5, fill=WHITE, **style)
    if standing == Standing.THIN:
        return drawn + _rect(x - 3.5, y - 3.5, 7, 7, PALE_BLUE, stroke=BLUE)
    return drawn + _rect(x - 5.5, y - 5.5, 11, 11, BLUE, stroke=WHITE)


def _today(places: Sequence[float], y: float) -> str:
    band = _rect(min(places), y - 5, max(places) - min(places), 10, BAND, fill_opacity=0.6)
    return band + "".join(_rect(x - 1.5, y - 5, 3, 10, "#7d8894") for x in places)


def _proposed(x: float, y: float) -> str:
    return _path(x, y - 2.5, "l-3.5-5.5h7z", fill=GREEN)


def _published(x: float, y: float) -> str:
    return _path(x, y + 0.5, "l3.5 3.7l-3.5 3.7l-3.5-3.7z", fill=INK)


def _judged(x: float, y: float, is_verified: bool) -> str:
    star = "l1.6 4.3h4.6l-3.6 3l1.3 4.5l-3.9-2.6l-3.9 2.6l1.3-4.5l-3.6-3h4.6z"
    fill, stroke = (PURPLE, WHITE) if is_verified else (WHITE, PURPLE)
    return _path(x, y - 6.5, star, fill=fill, stroke=stroke, stroke_width=0.8)


def _heading_of(row: Row) -> str:
    return GROUPS_HEADING if row["is_group"] else str(CatalogueTable(row["tables"][0]).label)


def _by_heading(rows: Iterable[Row]) -> dict[str, list[Row]]:
    blocks: dict[str, list[Row]] = {}
    for row in rows:
        blocks.setdefault(_heading_of(row), []).append(row)
    return blocks


class _Picture:
    """Draws from the top down. `y` is where the next part starts."""

    def __init__(
        self, layout: Layout, judged: Mapping[str, Sequence[Star]], has_links: bool
    ) -> None:
        self.layout, self.judged, self.has_links = layout, judged, has_links
        self.right = layout.width - MARGIN
        self.parts: list[str] = []
        self.y = 4.0
        self.low, self.high = 34.0, 170.0

    def drawn(
        self, everything: Sequence[Row], listed: Sequence[Row], caption: Sequence[str]
    ) -> SafeString:
        if caption:
            self.parts.append(_text(caption[0], MARGIN, 16, font_size=16, font_weight="bold"))
            self.y = 30
            self._paragraphs(caption[1:2], INK)
            self.y += 8
        self._map([row for row in everything if not row["is_group"]])
        if listed:
            self._forest(listed)
        self._paragraphs(caption[2:], GREY)
        width, height = self.layout.width, math.ceil(self.y + 4)
        frame: dict[str, object] = {"viewBox": f"0 0 {width} {height}", "fill": INK}
        frame |= {"width": width, "height": height, "font_family": FONT, "font_size": TYPE_SIZE}
        frame |= {"role": "group", "aria_label": "The state of the catalogue"}
        inner = _rect(0, 0, width, height, WHITE) + "".join(self.parts)
        return SafeString(_tag("svg", inner, xmlns="http://www.w3.org/2000/svg", **frame))

    def _paragraphs(self, paragraphs: Iterable[str], colour: str) -> None:
        for paragraph in paragraphs:
            for line in wrap(paragraph, int((self.right - MARGIN) / LETTER_WIDTH)):
                self.parts.append(_text(line, MARGIN, self.y + 7, fill=colour))
                self.y += 14

    def _linked(self, row: Row, inner: str, **attributes: object) -> str:
        subject = subject_of(row)
        inner = _tag("title", escape(f"{subject}. {shown_level(row)['summary']}")) + inner
        if not self.has_links:
            return _tag("g", inner)
        # The table has the same links, for the keyboard.
        return _tag("a", inner, href=subject.get_absolute_url(), tabindex=-1, **attributes)

    def _legend(self, entries: Iterable[tuple[str, str]], left: float = MARGIN) -> None:
        """Each entry is a mark within 22 by 16 from the origin, and its words."""
        x, as_column = left, left > MARGIN
        for mark, words in entries:
            width = 28 + len(words) * LETTER_WIDTH
            if x > left and (as_column or x + width > self.right):
                x, self.y = left, self.y + (LINE + 4 if as_column else LINE)
            place = f"translate({x:.0f} {self.y:.0f})"
            self.parts.append(_tag("g", mark + _text(words, 27, 8), transform=place))
            x += width + 10
        self.y += LINE

    def _map(self, details: Sequence[Row]) -> None:
        layout, top, tables = self.layout, self.y, _by_heading(details)
        left = 38 if layout.stacked else 262
        longest = max(map(len, tables.values()))
        step = min(27, (self.right - left) / longest)
        for heading, rows in tables.items():
            label = rows[0]["tables"][0] if layout.stacked else heading
            self.parts.append(_text(label, MARGIN, self.y + CELL_HEIGHT / 2))
            self.parts += (self._tile(r, left + i * step, step - 3) for i, r in enumerate(rows))
            self.y += CELL_HEIGHT + 3
        counts, bottom = Counter(row["standing"] for row in details), self.y
        entries = [
            (_cell(one, 2, 2, 18, 12), f"{one.label}{QUALIFIERS.get(one, '')} ({counts[one]})")
            for one in Standing
            if counts[one] or one != Standing.TOO_FEW_FAILURES
        ]
        is_beside = layout == WIDE
        self.y = top + 1 if is_beside else bottom + 5
        self._legend(entries, left + longest * step + 20 if is_beside else MARGIN)
        self.y = max(self.y, bottom) + 12

    def _tile(self, row: Row, x: float, width: float) -> str:
        standing, number = row["standing"], row["key"].partition("-")[2]
        colour = {Standing.VERIFIED.value: WHITE, Standing.NO_TESTS.value: GREY}.get(standing, INK)
        style = {"font_size": 8 if self.layout.stacked else 10, "text_anchor": "middle"}
        style |= {"font_weight": "bold"} if standing in WITH_VALUE else {}
        drawn = _cell(standing, x, self.y, width, CELL_HEIGHT)
        drawn += _text(number, x + width / 2, self.y + CELL_HEIGHT / 2 - 0.5, fill=colour, **style)
        return self._linked(row, drawn, data_standing=standing)

    def _x(self, strength: float) -> float:
        share = math.log(strength / self.low) / math.log(self.high / self.low)
        return self.layout.plot + share * (self.layout.value - 14 - self.layout.plot)

    @property
    def steps(self) -> list[int]:
        return [step for step in STEPS if self.low <= step <= self.high]

    def _forest(self, rows: Sequence[Row]) -> None:
        strengths = [
            strength
            for row in rows
            for strength in (
                *(one["value"] for one in (*row["today"], *row["proposed"], *row["published"])),
                *(v for _, one in _plotted(row) for v in (one["strength"], *_interval(one)) if v),
                *(star.category for star in self.judged.get(row["key"], ())),
            )
        ]
        self.low = min([self.low, *(strength * 0.95 for strength in strengths)])
        self.high = max([self.high, *(strength * 1.05 for strength in strengths)])
        blocks = _by_heading(rows)
        if self.layout != WIDE:
            blocks = {}
            for row in rows:
                blocks.setdefault("Groups" if row["is_group"] else "Details", []).append(row)
        for heading, block in blocks.items():
            self._axis(heading, with_titles=heading == next(iter(blocks)), rows=rows)
            for row in block:
                self._row(row)
            self.y += 6
        notes = ["MPa at 2 million cycles, on a log axis. The slope m is 3 unless stated."]
        if any(row["symbol"] != "Δσ" for row in rows):
            notes.append("Δτ: shear stress.")
        if any(map(slopes_differ, rows)):
            notes.append("†: a category or published value is on another slope than ours.")
        notes.append("Whiskers: 90 % interval from resampling sources; it is often too narrow.")
        if any(row["is_group"] for row in rows):
            notes.append("A group includes its details’ tests; its value does not hold for each.")
        notes.append("Indicative values neither support nor refute a category.")
        self._paragraphs([" ".join(notes)], GREY)

    def _key(self, rows: Sequence[Row]) -> None:
        entries = [
            (_today([3, 19], 8), "Today’s categories"),
            (_proposed(11, 13), "Proposed"),
            (_published(11, 4), "Published Δσc"),
            (_ours(Standing.VERIFIED, 11, 8, (0, 22)), "Our Δσc, verified"),
            (_ours(Standing.THIN, 11, 8), "verified but thin"),
            (_ours(Standing.INDICATIVE, 11, 8, (0, 22)), "indicative"),
        ]
        stars = [star for row in rows for star in self.judged.get(row["key"], ())]
        if stars:
            entries.append((_judged(11, 8, True), "Judged on this site, not the standard’s"))
        if not all(star.is_verified for star in stars):
            entries.append((_judged(11, 8, False), "judged without a verified Δσc"))
        self.parts.append(_path(MARGIN, self.y - 6, f"H{self.right}", stroke=GRID))
        self._legend(entries)
        self.y += 4

    def _axis(self, heading: str, with_titles: bool, rows: Sequence[Row]) -> None:
        layout = self.layout
        if with_titles:
            self._key(rows)
        height = 2 * LINE if layout.stacked else LINE + 3
        self.parts.append(_rect(0, self.y, layout.width, height, PAPER))
        self.parts.append(_text(heading, MARGIN, self.y + 10, font_weight="bold"))
        y, last = self.y + height - 10, -math.inf
        for category in self.steps:
            # A narrow axis has no room to name every step.
            if (x := self._x(category)) - last >= 5.2 * len(str(category)):
                style = {
                    "text_anchor": "middle",
                    "font_size": 9 if layout == WIDE else 8.5,
                    "fill": GREY,
                }
                self.parts.append(_text(str(category), x, y - 0.5, **style))
                last = x
        if layout.stacked:
            titles = "Δσc (interval) · failures / sources"
            self.parts.append(_text(titles, self.right, self.y + 10, fill=GREY, text_anchor="end"))
        else:
            amount = "Evidence" if layout == WIDE else "n / sources"
            self.parts.append(_text("Δσc (interval)", layout.value, y, fill=GREY))
            self.parts.append(_text(amount, layout.evidence, y, fill=GREY))
        self.y += height

    def _row(self, row: Row) -> None:
        """Our values have lines of their own below the categories, so that no mark hides one."""
        layout, top = self.layout, self.y
        values = _plotted(row)
        words = LINE if layout.stacked else 0
        height = words + LINE + 1 + VALUE_LINE * len(values)
        y = top + words + (LINE + 1) / 2
        grid = "".join(
            f"M{self._x(step):.1f} {top + words:.1f}v{height - words}" for step in self.steps
        )
        drawn = _tag("path", d=grid, stroke="#e4e8ec") + self._references(row, y)
        middle = top + (LINE + 1 if layout.stacked else height) / 2
        drawn += self._name(row, middle, lines=1 if layout.stacked or not values else 2)
        if not values:
            drawn += self._gap(row, middle)
        for position, (standing, level) in enumerate(values):
            y += VALUE_LINE - (0 if position else 1)
            ends = [self._x(end) for end in _interval(level)]
            drawn += _ours(standing, self._x(level["strength"] or self.low), y, ends)
            if layout.stacked and position:
                # Above the marks there is room for one value's numbers only.
                continue
            has_own_line = len(values) > 1 and not layout.stacked
            drawn += self._numbers(standing, level, y if has_own_line else middle)
        self.y += height
        self.parts.append(self._linked(row, drawn, data_row=row["key"]))
        self.parts.append(_path(MARGIN, self.y, f"H{self.right}", stroke="#e4e8ec"))

    def _name(self, row: Row, y: float, lines: int) -> str:
        layout, slope = self.layout, slope_text(row)
        # A value without an interval leaves more room for the name.
        is_short = row["standing"] in WITH_VALUE and not shown_level(row)["interval"]
        end = (self.right - (100 if is_short else 160) if layout.stacked else layout.plot) - 4
        left = MARGIN + (0 if row["is_group"] else 46)
        style = {} if row["standing"] in WITH_VALUE else {"fill": GREY}
        # A group's key is short, and tells it from groups whose names begin alike.
        is_cut = row["is_group"] and layout.stacked
        name = row["key"].replace("-", " ").capitalize() if is_cut else row["name"]
        letters = max(int((end - left - 7 * len(slope)) / LETTER_WIDTH), 2)
        wrapped = wrap(name, letters, max_lines=lines, placeholder="…")
        first = y - 6.5 * (len(wrapped) - 1)
        drawn = "".join(_text(t, left, first + 13 * i, **style) for i, t in enumerate(wrapped))
        if not row["is_group"]:
            drawn += _text(row["key"], MARGIN, first, font_weight="bold", **style)
        return drawn + (_text(slope, end, y, text_anchor="end", font_size=10) if slope else "")

    def _references(self, row: Row, y: float) -> str:
        drawn = _today([self._x(one["value"]) for one in row["today"]], y) if row["today"] else ""
        drawn += "".join(_proposed(self._x(one["value"]), y) for one in row["proposed"])
        drawn += "".join(_published(self._x(one["value"]), y) for one in row["published"])
        stars = self.judged.get(row["key"], ())
        return drawn + "".join(_judged(self._x(s.category), y + 3, s.is_verified) for s in stars)

    def _numbers(self, standing: str, level: Level, y: float) -> str:
        styles: dict[str, dict[str, object]] = {
            Standing.VERIFIED: {"fill": BLUE, "font_weight": "bold"},
            Standing.THIN: {"fill": BLUE},
            Standing.INDICATIVE: {"fill": AMBER, "font_style": "italic"},
        }
        layout, style, value = self.layout, styles[standing], value_text(level)
        amount = f"{level['n']:,} / {level['sources']:,}"
        if layout.stacked:
            return _text(f"{value} · {amount}", self.right, y, text_anchor="end", **style)
        if layout == WIDE:
            amount = f"{counted(level['n'], 'failure')}, {counted(level['sources'], 'source')}"
        return _text(value, layout.value, y, **style) + _text(amount, layout.evidence, y, **style)

    def _gap(self, row: Row, y: float) -> str:
        standing, level, layout = Standing(row["standing"]), shown_level(row), self.layout
        if layout.stacked:
            return _text(str(standing.label), self.right, y, text_anchor="end", fill=GREY)
        amounts = {
            Standing.AWAITING_REVIEW: counted(row["to_review"], "failure"),
            Standing.FAILS_RULES: counted(row["candidates"], "test"),
            Standing.ONLY_IN_GROUP: "",
            Standing.NO_TESTS: "",
        }
        extent = f"{counted(level['n'], 'failure')}, {counted(level['sources'], 'source')}"
        words = ": ".join(filter(None, (str(standing.label), amounts.get(standing, extent))))
        cell = _cell(standing, layout.value, y - 5, 14, 10)
        return cell + _text(words, layout.value + 20, y, fill=GREY)


def _plotted(row: Row) -> list[tuple[Standing, Level]]:
    """A thin value adds nothing to one from many sources, so only the table has both."""
    return [one for i, one in enumerate(values_of(row)) if not i or one[0] != Standing.THIN]


def _interval(level: Level) -> list[float]:
    return level["interval"] or []
