"""Turns the LaTeX, HTML and MathML in a citation's fields into plain text.

Exporters nest them: HTML tags are escaped for LaTeX, and formulas for HTML or for LaTeX again.
"""

import html
import re
import unicodedata
from collections import Counter
from html.entities import html5

from pylatexenc import latex2text, latexwalker
from pylatexenc.macrospec import MacroSpec

FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac", "sfrac", "nicefrac", "textfrac")
# Macros for signs that pylatexenc drops or misreads. Crossref writes < as $\less$.
SIGNS = {
    **dict.fromkeys(("textless", "less", "lt"), "<"),
    **dict.fromkeys(("textgreater", "greater", "gt"), ">"),
    **{"textbraceleft": "{", "textbraceright": "}", "lbrace": "{", "rbrace": "}"},
    **{"textasciicircum": "^", "textunderscore": "_", "mathsemicolon": ";", "degree": "°"},
    **{"textsubscript": "<sub>%s</sub>", "textsuperscript": "<sup>%s</sup>"},
    **dict.fromkeys(FRACTIONS, "<mfrac><mrow>%s</mrow><mrow>%s</mrow></mfrac>"),
}
MACROS = latex2text.get_default_latex_context_db()
MACROS.add_context_category(
    "signs", [latex2text.MacroTextSpec(*pair) for pair in SIGNS.items()], prepend=True
)
ARGUMENTS = latexwalker.get_default_latex_context_db()
ARGUMENTS.add_context_category(
    "scripts", [MacroSpec(f"text{name}script", "{") for name in ("sub", "super")], prepend=True
)
ARGUMENTS.add_context_category(
    "fractions", [MacroSpec(name, "{{") for name in FRACTIONS], prepend=True
)
MACRO = re.compile(r"\\(?:([A-Za-z]+)\s*|.)", re.DOTALL)
GREEK = re.compile(r"(up|Up|text|mit|mup)?(?:var)?([A-Za-z]{2,7})")
STYLE = re.compile(
    r"(?:text|math)?(?:it|bf|rm|sc|sl|tt|sf|up|normal)|em|bm|[hm]box|boldsymbol|varvec|relax"
    r"|protect|url|operatorname|\w+(?:shape|series|family|style)"
)
FORMULA = re.compile(r"(?<!\\)\$\$(.+?)\$\$|(?<!\\)\$((?:\\.|[^$\\])+)\$|\\\(((?:(?!\\\().)+?)\\\)")
SCRIPT = re.compile(r"(?<!\\)([_^])\s*([-+]?\d+|\\[A-Za-z]+(?:\{[^{}]*\})?)?")

ENTITY = re.compile(r"&(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,31});")
TAG = re.compile(
    r"<(/?)((?:[a-z]+:)?)([a-z][a-z0-9-]*)"
    r"""(?:\s+[\w:.-]+\s*=\s*(?:"[^"<>]*"|'[^'<>]*'|[^\s"'<>]+))*\s*(/?)>""",
    re.IGNORECASE,
)
# Tags that need no closing one to count as tags. "a<b>c" may be an inequality.
LONE_TAGS = {"br", "sub", "sup", "inf", "em", "italic", "span", "scp"}
SUBSCRIPTS = str.maketrans("0123456789+-−()", "₀₁₂₃₄₅₆₇₈₉₊₋₋₍₎")
SUPERSCRIPTS = str.maketrans("0123456789+-−–()∘", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾°")
RAISED_ANYWAY = re.compile("st|nd|rd|th|TM|[®™©°*∗′'†]+")


def bibtex_text(value: str) -> str:
    """Return a BibTeX field as plain text."""
    return plain_text(_without_latex(value))


def plain_text(value: str) -> str:
    """Return text without tags, entities and formulas in LaTeX. Any other <, & or $ stays."""

    def formula(match: re.Match[str]) -> str:
        # "$5 or $6" is no formula, but "$R$" is.
        is_formula = match[1] or re.search(r"[\\_^]|\A.\w\$\Z", match[0])
        return _without_latex(match[0]) if is_formula else match[0]

    text = FORMULA.sub(formula, " ".join(without_entities(value).split()))
    return " ".join(_without_tags(text).split())


def without_entities(text: str) -> str:
    """Resolve entities such as &amp;, also if they were escaped twice.

    Unlike in HTML they need their semicolon, so "?a=1&copy=2" stays as it is.
    """

    def character(match: re.Match[str]) -> str:
        return html.unescape(match[0]) if match[1][0] == "#" else html5.get(match[0][1:], match[0])

    return ENTITY.sub(character, ENTITY.sub(character, text))


def _without_latex(text: str) -> str:
    # Exports leave % and & unescaped, which LaTeX would read as a comment and a column.
    latex = re.sub(r"(?<!\\)([%&#])", r"\\\1", _with_dollars_escaped(" ".join(text.split())))
    latex = MACRO.sub(_readable_macro, FORMULA.sub(_with_script_macros, latex))
    try:
        converter = latex2text.LatexNodes2Text(MACROS)
        return str(converter.latex_to_text(latex, latex_context=ARGUMENTS))
    except (ValueError, TypeError, IndexError, AttributeError, KeyError, RecursionError):
        return text


def _with_dollars_escaped(text: str) -> str:
    """Escape each $ that opens no formula, as in "$5 and $6 million"."""
    pieces = re.split(r"(?<!\\)(\$\$?)", text)
    index = 1
    while index < len(pieces):
        if pieces[index + 2 : index + 3] == [pieces[index]] and not _is_prose(
            pieces[index + 1], pieces[index + 3]
        ):
            index += 4
        else:
            pieces[index] = pieces[index].replace("$", r"\$")
            index += 2
    return "".join(pieces)


def _is_prose(between: str, after: str) -> bool:
    """Return whether the text between two $ is no formula. `after` follows the second."""
    are_prices = between[:1].isdigit() and after[:1].isdigit()
    if re.search(r"\\[A-Za-z]|[_^=<>]", between):
        return are_prices and between.endswith(" ")
    return are_prices or re.search(r"\s[^\W\d_]{2,}\s", between) is not None


def _with_script_macros(formula: re.Match[str]) -> str:
    """Return a formula's content with macros for _ and ^, whose extent pylatexenc does not see."""

    def macro(script: re.Match[str]) -> str:
        name = "textsubscript" if script[1] == "_" else "textsuperscript"
        return f"\\{name}{{{script[2]}}}" if script[2] else f"\\{name} "

    return f"${SCRIPT.sub(macro, formula[1] or formula[2] or formula[3])}${{}}"


def _readable_macro(macro: re.Match[str]) -> str:
    """Replace a macro that pylatexenc would drop, with its argument or without a trace."""
    if not (name := macro[1]):
        return macro[0]
    if letter := _greek_letter(name):
        return letter
    if STYLE.fullmatch(name):
        return ""
    if MACROS.get_macro_spec(name) is not None:
        return macro[0]
    has_argument = re.match(r"\{[^}]", macro.string[macro.end() : macro.end() + 2])
    # An unknown sign stays visible, for the user to correct.
    return "" if has_argument else rf"\textbackslash{{}}{macro[0][1:]}"


def _greek_letter(macro_name: str) -> str:
    """Return the letter that a name such as Delta, upDelta, Updelta or textDelta means, or ""."""
    name = "upupsilon" if macro_name == "upsilon" else macro_name
    if not (match := GREEK.fullmatch(name)):
        return ""
    case = "CAPITAL" if match[1] == "Up" or match[2][0].isupper() else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {match[2].upper().replace('MBD', 'MD')}")
    except KeyError:
        return ""


def _without_tags(text: str) -> str:
    """Replace each element by its text. What only looks like a tag stays."""
    tags = list(TAG.finditer(text))
    closings = Counter(tag[3].lower() for tag in tags if tag[1])
    # The open elements, each with the texts of its children so far.
    stack: list[tuple[str, list[str]]] = [("", [])]
    open_counts: Counter[str] = Counter()
    position = 0

    def close() -> None:
        name, children = stack.pop()
        open_counts[name] -= 1
        siblings = stack[-1][1]
        if name in ("sub", "inf") and siblings:
            # Crossref puts each tag on a line of its own.
            siblings[-1] = siblings[-1].rstrip()
        element = _element_text(name, children)
        if name == "mfrac":
            # Neither "2½" nor "½x" may run together, into 21/2 or 1/2x.
            if re.match(r"\w|<sup>", text[position : position + 5]):
                element = f"({element})"
            if next(filter(None, reversed(siblings)), "")[-1:].isdigit():
                element = f" {element}"
        siblings.append(element)

    for tag in tags:
        is_closing, prefix, name, is_empty = tag[1], tag[2], tag[3].lower(), tag[4]
        if not (is_closing or is_empty or prefix or closings[name] or name in LONE_TAGS):
            continue
        between, position = text[position : tag.start()], tag.end()
        if between.strip() or (between and not open_counts["math"]):
            stack[-1][1].append(between)
        if is_closing:
            depth = open_counts[name]
            while depth and open_counts[name] == depth:
                close()
        elif is_empty or not closings[name]:
            stack[-1][1].append(" " if name in ("br", "mspace") else "")
        else:
            stack.append((name, []))
            open_counts[name] += 1
    stack[-1][1].append(text[position:])
    while len(stack) > 1:
        close()
    return "".join(stack[0][1])


def _element_text(name: str, children: list[str]) -> str:
    text = "".join(children)
    match name, children:
        case "sub" | "inf", _:
            return _subscript(text)
        case "sup", _:
            return _superscript(text)
        case "msub", [base, below]:
            return base + _subscript(below)
        case "msup", [base, above]:
            return base + _superscript(above)
        case "msubsup", [base, below, above]:
            return base + _subscript(below) + _superscript(above)
        case "mfrac", [numerator, denominator]:
            return f"{_grouped(numerator)}/{_grouped(denominator)}"
        case "msqrt", _:
            return f"√{_grouped(text)}"
        case "semantics" | "alternatives", _:
            # The other children say the same in another notation.
            return next(filter(str.strip, children), "")
        case "p" | "div" | "title", _:
            return f" {text} "
    return text


def _subscript(text: str) -> str:
    """Return digits lowered, as in CO₂, and anything else on the line, as in ΔKth."""
    text = text.strip()
    return text.translate(SUBSCRIPTS) if all(ord(c) in SUBSCRIPTS for c in text) else text


def _superscript(text: str) -> str:
    """Return digits raised, and any other exponent after a ^: 10⁷ must not become 107."""
    text = text.strip()
    if all(ord(c) in SUPERSCRIPTS for c in text):
        return text.translate(SUPERSCRIPTS)
    return text if RAISED_ANYWAY.fullmatch(text) else f"^{_grouped(text)}"


def _grouped(text: str) -> str:
    return text if re.fullmatch(r"[\w.]+", text) else f"({text})"
