"""Parses the English and German words and signs that say whether a test failed or ran out."""

import re
from enum import Enum

from fatigue_db.common.text import folded
from fatigue_db.exchange.reading.sheet import Cell, cell_text

YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "x", "×", "ja", "j", "wahr", "✓", "✔", "☑"}
NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "nein", "falsch", "☐"}
LONGEST_REMARK = 2000
BLANKS = {"", "-", "--", "–", "—", "−"}
ARROW = r"(?:-{1,2}>|=>|[→↗⇒➔➝➞⟶↑])"


class Outcome(Enum):
    """What a text says about how a test ended."""

    RUNOUT = "run-out"
    FAILURE = "failure"
    UNCLEAR = "unclear"


# A wrong code page garbles the umlaut of Durchläufer, which must not make it a failure.
_RUNOUT = (
    r"r[ua]n[ -]?outs?|run[ -]?through|durchl\S{0,3}ufer\w*|durchgelaufen|durchlauf|r\.? ?o|r/o|dl"
    r"|d\.l|dnf|(?:right[ -]?)?censored|zensiert|suspended|suspension|surviv\w+|uberlebt|intact"
    r"|intakt|unbroken|unfailed|uncracked|ungebrochen|rissfrei|bruchfrei|nofail(?:ure)?"
    r"|still running|undamaged|no damage|ohne schaden"
)
_BROKEN = (
    r"fail(?:s|ed|ures?|ing)?|fractur\w+|broken?|break(?:s|age)?|ruptur\w+|\w*bruch|brueche"
    r"|gebrochen|versag\w+|ausfall|ausgefallen|uncensored"
)
_FAILURE = rf"{_BROKEN}|crack\w*|\w*riss(?:e|en)?"
_NOT = r"(?:no|not|non|never|without|\w+n['’]?t|kein\w*|nicht|ohne|o\.)"
_FILLER = r"(?:[ -]*(?:an?|any|yet|visible|fatigue|signs? of|sichtbare\w|erkennbare\w)\b)*[ -]*"
_MORE = rf"(?: (?:or|nor|oder) (?:{_FAILURE}))*"
NEGATED_FAILURE = re.compile(
    rf"\b{_NOT}{_FILLER}(?:{_FAILURE}){_MORE}\b|\b(?:crack|fracture|failure)[ -]free\b"
)
NEGATED_RUNOUT = re.compile(rf"\b{_NOT}[ -]{_FILLER}(?:{_RUNOUT})\b")
RUNOUT = re.compile(rf"\b(?:{_RUNOUT})\b|^(?:{ARROW}|>)$")
FAILURE = re.compile(rf"\b(?:{_FAILURE})\b")
BROKEN = re.compile(_BROKEN)
STOPPED = re.compile(r"\b(?:stopped|discontinued|terminated|halted|gestoppt|beendet|angehalten)\b")
INTERRUPTED = re.compile(
    r"\b(?:abgebrochen|abbruch|\w+abbruch|aborted|interrupted|unterbrochen|nf|n\.b)\b"
)
NEGATION = re.compile(rf"\b(?:{_NOT}|nein|false|none)\b(?!\.? ?\d)")
CLAUSE_END = re.compile(r"[,;\n\t()]| - ")
# Words that may qualify a run-out, as in "run-out, later retested".
DOUBT = re.compile(
    rf"\?|{NEGATION.pattern}|re-?test|re-?us|previous|former|earlier|before|then|later|only|maybe"
    r"|hochges|ehemal|vorher|zuvor|danach|wieder|nur\b|evtl"
)
# Words that can accompany a run-out without making it unclear.
BESIDE_A_RUNOUT = re.compile(
    r"\b(?:tests?|specimens?|samples?|probe|versuch|the|an?|is|was|were|did|has|and|und|wurde|with"
    r"|at|after|to|up|until|bei|nach|bis|cycles|zyklen|lastwechseln?|lw|schwingspielen?|n|x|e|mio"
    r"|million|millionen|observed|found|detected|occurred|festgestellt|erkennbar|reached|erreicht"
    r"|denotes?|marks?|means?|indicates?|bedeutet|kennzeichnet)\b|\de\d|[\W\d]"
)
# A fast first check, so that most remarks skip the slower patterns above.
ANY_STEM = re.compile(
    r"fail|fract|br[eoua]|rupt|crack|riss|versag|fall|r[ua]n|durch|\b[rd][./ ]{0,2}[ol]\b|\bd?nf"
    r"|\bn\.b|[cz]ens|suspen|surviv|uberl|inta|damage|schaden|stop|discon|termin|halt|beend|abort"
    r"|[>→↗⇒➔➝➞⟶↑]"
)
LONGEST_NAME = 100
_SPELLED_OUT = (
    r"run[ _-]?outs?|durchl\S{0,3}ufer|censored|suspended|suspensions|survivors?|survived|unbroken"
    r"|(?:no|not|kein|nicht|ohne)[ _-](?:fail\w+|broken|bruch|gebrochen)"
    r"|failures?|failed|fractures?|fractured|broken|bruch|br[üu]e?che"
)
OUTCOME_WORD = re.compile(_SPELLED_OUT, re.IGNORECASE)
NAME_WITH_OUTCOME = re.compile(
    rf"(?P<before>.*?)(?<![^\W\d_])[(\[]?(?P<last>{_SPELLED_OUT})[)\]]?"
    rf"|(?P<first>{_SPELLED_OUT})(?![^\W\d_])(?P<after>.*)",
    re.IGNORECASE,
)


def _normalised(cell: Cell) -> str:
    """Return the cell's text in lower case, without accents and with single spaces."""
    text = cell_text(cell)[:LONGEST_REMARK]
    return " ".join((text.lower() if text.isascii() else folded(text)).replace("_", " ").split())


def read_yes_no(cell: Cell) -> bool | None:
    """Parse a yes or a no, such as "yes", "ja", "TRUE", "x", 1, 0 or 0.0.

    Parameters
    ----------
    cell : str or float
        The cell. Case is ignored.

    Returns
    -------
    bool or None
        True for yes, False for no, and None for anything else, including an empty cell.
    """
    word = _normalised(cell)
    if word in YES or word in NO:
        return word in YES
    # As in "1.000e+00". With a decimal mark only, so that "001" and "1,000" are not taken for 1.
    is_decimal = re.fullmatch(r"[01]\.0*(e[+-]?0+)?|[01],(0{1,2}|0{4,})(e[+-]?0+)?|0,000", word)
    return word[0] == "1" if is_decimal else None


def read_outcome(cell: Cell) -> Outcome | None:
    """Return what a word or a remark says about how the test ended, or None if it says nothing."""
    text = _normalised(cell)
    if not ANY_STEM.search(text):
        return None
    clauses = [_normalised(clause) for clause in CLAUSE_END.split(cell_text(cell)[:LONGEST_REMARK])]
    relevant = [clause for clause in clauses if ANY_STEM.search(clause) or DOUBT.search(clause)]
    # As in "Run-out, polished": the other clauses have nothing to do with the test's end.
    if len(relevant) == 1 and not STOPPED.search(text) and is_plain_runout(relevant[0]):
        return Outcome.RUNOUT
    remainder, denied_failures = NEGATED_FAILURE.subn(" ", text)
    remainder, denied_runouts = NEGATED_RUNOUT.subn(" ", remainder)
    is_runout = denied_failures or RUNOUT.search(remainder) or STOPPED.search(remainder)
    is_failure = denied_runouts or FAILURE.search(INTERRUPTED.sub(" ", remainder))
    if is_runout:
        is_unclear = is_failure or "?" in remainder
        # Other words may change the meaning: "weld run-out tab", "stopped for a power cut".
        other_words = BESIDE_A_RUNOUT.sub("", STOPPED.sub(" ", RUNOUT.sub(" ", remainder)))
        return Outcome.UNCLEAR if is_unclear or other_words else Outcome.RUNOUT
    if is_failure:
        return (
            Outcome.UNCLEAR if NEGATION.search(remainder) or "?" in remainder else Outcome.FAILURE
        )
    return Outcome.UNCLEAR if INTERRUPTED.search(remainder) else None


def speaks_of_runouts(text: str) -> bool:
    """Return whether the text mentions run-outs, whatever else it says.

    A mere "DL" or "suspension" among other words does not count.
    """
    words = _normalised(text)
    return read_outcome(text) is Outcome.RUNOUT or bool(
        re.search(r"run[ -]?out|durchl", words) or NEGATED_FAILURE.search(words)
    )


def is_plain_runout(text: str) -> bool:
    """Return whether the text is only words for a run-out.

    Next to a number, any other word might be a unit, as in "5k RO".
    """
    remainder, count = re.subn(
        f"{NEGATED_FAILURE.pattern}|{RUNOUT.pattern}|{STOPPED.pattern}", "", _normalised(text)
    )
    return count > 0 and not remainder.strip(" ()[].,:;")


def without_outcome(name: str) -> tuple[str, bool | None]:
    """Split a name such as "A11 (run-out)" or "HFMI failures" into the rest and its run-out flag.

    The flag is None, and the name unchanged, unless it begins or ends with such a word in full.
    """
    if (
        len(name) <= LONGEST_NAME
        and OUTCOME_WORD.search(name)
        and (match := NAME_WITH_OUTCOME.fullmatch(name))
    ):
        rest = (match["before"] or match["after"] or "").strip(" ,:;_-–")
        word = match["last"] or match["first"]
        if not DOUBT.search(_normalised(rest)):
            return rest, read_outcome(word) is Outcome.RUNOUT
    return name, None


def is_plain_failure(cell: Cell) -> bool:
    """Return whether the cell is only a word for a failure, such as "broken".

    A crack does not count, because a run-out may have a remark about one.
    """
    return bool(BROKEN.fullmatch(_normalised(cell)))


def read_runout_flag(cell: Cell, yes_means: str | None = "runout") -> bool | None:
    """Parse whether a test is a run-out, from a yes or no or a word such as "failure".

    Parameters
    ----------
    cell : str or float
        The cell.
    yes_means : {"runout", "failure", None}, default "runout"
        What a yes or 1 means. With None, only words are accepted, and "F" is a failure.

    Returns
    -------
    bool or None
        True for a run-out, False for a failure, and None if the cell does not clearly say.
    """
    if _normalised(cell) == "f" and yes_means is None:
        return False
    if (yes := read_yes_no(cell)) is not None:
        return None if yes_means is None else yes == (yes_means == "runout")
    outcome = read_outcome(cell)
    return None if outcome in (None, Outcome.UNCLEAR) else outcome is Outcome.RUNOUT
