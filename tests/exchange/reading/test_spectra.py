"""Spectra with classes of stress, half cycles, and counts beside other numbers."""

import pytest

from fatigue_db.exchange.reading import Choices
from fatigue_db.exchange.reading.spectra import inspect_spectrum
from tests.exchange.reading.support import REPORTED, readings

BLOCKS = [(60, 120_000), (40, 900_000), (20, 5_000_000)]


def rows(row):
    return "".join(row(s, n) + "\n" for s, n in BLOCKS)


def blocks(read):
    spectrum = read.spectrum()
    return list(zip(spectrum.stress_range.tolist(), spectrum.cycles.tolist(), strict=True))


def life(stress):
    """On category 71 with m = 3."""
    return 2e6 * (71 / stress) ** 3


CLASSES = {
    "lower and upper": "Lower (MPa),Upper (MPa),Count\n" + rows(lambda s, n: f"{s - 20},{s},{n}"),
    "from and to": "From,To,Cycles\n" + rows(lambda s, n: f"{s - 20},{s},{n}"),
    "min and max": "Range min,Range max,n\n" + rows(lambda s, n: f"{s - 19},{s},{n}"),
    "with middles": "Min,Mean,Max,Count\n" + rows(lambda s, n: f"{s - 20},{s - 10},{s},{n}"),
    "in Dutch": "Van;Tot;Cycles\n" + rows(lambda s, n: f"{s - 20};{s};{n}"),
    "of amplitudes": "σa from,σa to,n\n" + rows(lambda s, n: f"{s // 2 - 10},{s // 2},{n}"),
    "no headings": rows(lambda s, n: f"{s - 20} {s} {n}"),
    "with a dash": "Stress range,Count\n" + rows(lambda s, n: f"{s - 20}–{s},{n}"),
    "in words": "Δσ;Häufigkeit\n" + rows(lambda s, n: f"{s - 20} bis {s};{n}"),
    "from the top": "Δσ,n\n" + rows(lambda s, n: f"{s}-{s - 20},{n}"),
    "from pandas": "range,count\n" + rows(lambda s, n: f'"({s - 20}.0, {s}.0]",{n}'),
    "between spaces": "Δσ n\n" + rows(lambda s, n: f"{s - 20} - {s} {n}"),
    "in words, with commas": "Stress range,Cycles\n" + rows(lambda s, n: f"{s - 20} to {s},{n}"),
    "below one heading": "Δσ (MPa),,Cycles\nfrom,to,\n" + rows(lambda s, n: f"{s - 20},{s},{n}"),
    "the lowest open": "Δσ,n\n40-60,120000\n20-40,900000\n<20,5000000",
}
PLAIN = {
    "half cycles": "Range (MPa),Number of half-cycles\n" + rows(lambda s, n: f"{s},{2 * n}"),
    "in German": "Schwingbreite;Halbzyklen\n" + rows(lambda s, n: f"{s};{2 * n}"),
    "full and half": "Range,Full cycles,Half cycles\n60,0,240000\n40,899999,2\n20,5000000,",
    "the same count twice": "Range,Cycles,Reversals\n" + rows(lambda s, n: f"{s},{n},{2 * n}"),
    "marked as half": "Range,Count,Type\n60,240000,half\n40,900000,full\n20,5000000,full",
    "a Miner table": "Δσ,Anz.,N,D\n"
    + rows(lambda s, n: f"{s},{n},{life(s):.0f},{n / life(s):.4f}"),
    "lives beside": "Δσ,Cycles,NR\n" + rows(lambda s, n: f"{s},{n},{life(s):.0f}"),
    "shares and means": "Bin,Δσ,Mean,Cycles per year,Share\n"
    + rows(lambda s, n: f"{s // 20},{s},100,{n},{n / 60200:.1f}"),
    "beside adjoining times": "Start,End,Smax,Smin,Cycles\n"
    + rows(lambda s, n: f"{60 - s},{80 - s},{s + 5},5,{n}"),
    "beside a duration": "Δσ,Cycles,Duration,Period\n" + rows(lambda s, n: f"{s},{n},{n * 12},12"),
    "a comment": "Δσ,n\n60,120000\n# light lorries\n40,900000\n20,5000000",
}
DOUBTFUL = {
    "classes with gaps": ("Lower,Upper,Count\n" + rows(lambda s, n: f"{s - 5},{s},{n}"), "'Lower'"),
    "classes of amplitudes": (
        "Amplitudes\nLower,Upper,Count\n" + rows(lambda s, n: f"{s // 2 - 10},{s // 2},{n}"),
        "amplitudes",
    ),
    "lives under N": ("Δσ,Aantal,N\n" + rows(lambda s, n: f"{s},{n},{life(s):.0f}"), "'Aantal'"),
    "half cycles in a title": (
        "In half cycles\nΔσ,n\n" + rows(lambda s, n: f"{s},{2 * n}"),
        "half",
    ),
    "an unknown word": ("Δσ,Yarım cycles\n" + rows(lambda s, n: f"{s},{2 * n}"), "Yarım"),
    "repeats": ("Δσ,Cycles,Repetitions\n" + rows(lambda s, n: f"{s},{n // s},{s}"), "Repetitions"),
    "a range up to": ("Δσ,to,n\n" + rows(lambda s, n: f"{s - 5},{s},{n}"), "'to'"),
    "days": ("Δσ,Cycles per day,Days\n" + rows(lambda s, n: f"{s},{n // 50},50"), "'Days'"),
    "sums by the title": ("Cumulative\nΔσ,n\n60,120000\n40,1020000\n20,6020000", "Cumulative"),
    "a matrix": (
        "Range,Mean 0,Mean 50\n" + rows(lambda s, n: f"{s},{n // 4},{3 * n // 4}"),
        "cycles",
    ),
    "two lanes": ("Δσ,Cycles,Lane two\n60,120000,\n40,,900000\n20,5000000,", "Lane two"),
    "another unit below": ("Δσ,n\n" + rows(lambda s, n: f"{s},{n}") + "# ksi\n2,900", "ksi"),
}


@pytest.mark.parametrize("name", CLASSES)
def test_classes_are_read_at_their_upper_limits(name):
    read = inspect_spectrum(CLASSES[name].encode())
    assert blocks(read) == BLOCKS
    assert "classes, each at its upper limit" in read.reading


@pytest.mark.parametrize("name", PLAIN)
def test_plain_counts_are_read_outright(name):
    read = inspect_spectrum(PLAIN[name].encode())
    assert (blocks(read), read.warnings) == (BLOCKS, [])


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubt_is_a_question_with_an_answer_that_works(name):
    content, words = DOUBTFUL[name]
    assert words in inspect_spectrum(content.encode()).questions[0].text
    assert BLOCKS in map(blocks, readings(content, inspect_spectrum))


@pytest.mark.parametrize(
    ("name", "first", "total"),
    [
        ("spectrum_lower_upper.csv", (140, 1200), 15_066_200),
        ("classes_from_to.csv", (140, 1200), 6_036_200),
        ("half_cycles.csv", (140, 1200), 6_036_200),
        ("miner_table.csv", (140, 1200), 6_036_200),
    ],
)
def test_reported_spectra(name, first, total):
    found = blocks(inspect_spectrum((REPORTED / name).read_bytes()))
    assert (found[0], sum(count for _, count in found)) == (first, total)


def test_extremes_that_overlap_are_no_classes():
    assert blocks(inspect_spectrum(b"Lower,Upper,Count\n10,70,5\n20,60,9")) == [(60, 5), (40, 9)]


def test_the_user_can_say_that_adjoining_limits_are_extremes():
    content = CLASSES["lower and upper"].encode()
    assert blocks(inspect_spectrum(content, Choices(limits_are="extremes"))) == [(20, 6_020_000)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Δσ,n\n0-20,5\n20-40,5\n>40,1", "'>40' is not a number"),
        ("Δσ,n\n20,100-200\n40,10-20", "range of values"),
        ("Δσ,n\n20,5\n30,5\n13-14,1", "'13-14' is not a number"),
    ],
)
def test_a_class_that_gives_no_number_is_an_error(content, cause):
    assert cause in inspect_spectrum(content.encode()).problems[0]


def test_few_applied_cycles_beside_lives_are_a_question():
    read = inspect_spectrum("Δσ,Applied,N\n200,50,95000\n150,80,230000\n120,100,460000".encode())
    assert list(read.questions[0].answers) == ["N", "Applied"]


def test_lives_alone_bring_a_warning():
    content = "Δσ,N\n" + rows(lambda s, n: f"{s},{life(s):.0f}")
    assert "lies on an S-N curve" in inspect_spectrum(content.encode()).warnings[0]
