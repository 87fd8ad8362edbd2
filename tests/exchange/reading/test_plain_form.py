"""The plain CSV file: read right, or refused with its cause."""

import unicodedata

import pytest

from fatigue_db.exchange.decoding import MAX_FILE_BYTES
from fatigue_db.exchange.errors import UnreadableFileError
from tests.exchange.reading.support import read

HEAD = "stress_range,cycles,runout\n"
PLAIN = HEAD + "265.5,42000,no\n108,1077000,no\n70,4000000,yes\n"
VALUES = {
    "stress_range": [265.5, 108, 70],
    "cycles": [42_000, 1_077_000, 4_000_000],
    "runout": [False, False, True],
}


SAME_TESTS = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "windows": ("Prüfung 4\n" + PLAIN).replace("\n", "\r\n").encode("cp1252"),
    "old mac": PLAIN.replace("\n", "\r"),
    **{f"parted by {mark!r}": PLAIN.replace(",", mark) for mark in (";", "\t", "|", "   ", ", ")},
    "german": "stress_range;cycles;runout\n265,5;42.000;nein\n108;1.077.000;nein\n70;4.000.000;ja",
    "grouped": HEAD + '265.5,"42,000",0\n108,"1,077,000",0\n70,"4,000,000",1',
    "spaced": HEAD + "265.5,42\u00a0000,FALSE\n108,1 077 000,False\n70,4'000'000,TRUE",
    "exponents": HEAD + "2.655E+02,4.2e4,failure\n108,1.077e6,failure\n70,4e6,Run-out",
    "only run-outs marked": HEAD + "265.5,42000\n108,1077000,\n70,4000000,x",
    "full-width digits": PLAIN.replace("265.5", "２６５．５"),
    "headings": "Run-out,Cycles,Stress range [MPa]\nno,42000,265.5\nno,1077000,108\nyes,4e6,70",
    "clutter": "Title\n\n"
    + PLAIN.replace("runout\n", "runout\nMPa,cycles,\n# note\n,,\n")
    + "\n\n",
    "fenced": f"```csv\n{PLAIN}```\n",
}


@pytest.mark.parametrize("kind", SAME_TESTS)
def test_one_series_saved_many_ways(kind):
    tests = read(SAME_TESTS[kind])
    assert tests.columns == VALUES
    assert "2 failures and 1 run-out" in tests.reading


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "The file is empty"),
        (HEAD, "no tests below the headings"),
        (PLAIN.replace("42000", "l07000"), "Line 2, column cycles: 'l07000' is not a number"),
        (PLAIN.replace("42000", "42⁶"), "'42⁶' is not a number"),
        (PLAIN.replace("265.5", "NaN"), "Line 2, column stress_range: 'NaN'"),
        (PLAIN.replace("265.5", "#DIV/0!"), "'#DIV/0!' is not a number"),
        (PLAIN.replace("265.5", "-265"), "must be greater than zero"),
        (PLAIN.replace("265.5", "265,5"), "Line 2 has more cells"),
        (PLAIN.replace("yes", "maybe"), "Line 4, column runout: 'maybe'"),
        (PLAIN.replace("yes", ""), "Line 4, column runout: the empty cell"),
        (PLAIN.replace("108", '"108'), "Line 3 cannot be split"),
        ("specimen,stress_range,cycles\nA1,90,1e6\n#A2,80,1e6", "Line 3, .*'#A2' may be a label"),
        (PLAIN.replace("runout", "cycles"), "could each hold the cycles"),
        (PLAIN.replace("runout", "flag"), "Run-outs may be marked in 'flag'"),
        ("stress_range;cycles\n265;42.000\n", "may mean 42 or 42,000.*decimal mark"),
        ("stress_range;cycles\n265,5;420.000\n90,5;1.1E+06", "may mean 420 or 420,000"),
        (b"PK\x03\x04", "workbook"),
        (bytes(range(256)), "not text"),
    ],
)
def test_what_cannot_be_read_with_certainty_is_refused(content, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read(content)


def test_every_bad_cell_is_named():
    with pytest.raises(UnreadableFileError) as refusal:
        read(HEAD + "a,b,no\n100,1e5,no\n100,1e5,c\n")
    assert [problem.split(":")[0] for problem in refusal.value.problems] == [
        *("Line 2, column cycles", "Line 2, column stress_range", "Line 4, column runout")
    ]


def test_a_file_past_the_limit_is_refused():
    with pytest.raises(UnreadableFileError, match="larger than 50 MB"):
        read(b"1" * (MAX_FILE_BYTES + 1))


def test_an_option_settles_the_decimal_mark():
    assert read("stress_range;cycles\n265;42.000\n", decimal="comma").columns["cycles"] == [42000]


def test_a_code_page_is_stated_as_assumed_and_can_be_named():
    content = "series,stress_range,cycles\nСерия,100,1e5\n".encode("cp1251")
    assert "Windows-1252 is assumed" in read(content).reading
    assert read(content, encoding="cp1251").columns["series"] == ["Серия"]
    with pytest.raises(UnreadableFileError, match="no text encoding 'nonsense'"):
        read(content, encoding="nonsense")


def test_labels_that_look_the_same_are_the_same_and_others_stay_apart():
    names = ["Prüfung 1", unicodedata.normalize("NFD", "Prüfung\u00a01"), "1.1", "1.10"]
    tests = read("series,stress_range,cycles\n" + "".join(f"{name},100,1e5\n" for name in names))
    assert tests.columns["series"] == ["Prüfung 1", "Prüfung 1", "1.1", "1.10"]


def test_a_commented_test_is_skipped_and_numbered_labels_are_kept():
    tests = read("specimen,stress_range,cycles\n#1,90,1e6\n# 2,80,1e6\n#3,70,1e6")
    assert tests.columns["specimen"] == ["#1", "#3"]
    assert "skipped in line 3" in tests.reading


def test_cycles_printed_with_three_decimals():
    assert read(HEAD + "900,950.000,no\n90,1077000.000,no").columns["cycles"] == [950, 1077000]
