"""Spectra, and stress and strain along a plate, as people write them."""

import io

import pytest
from openpyxl import Workbook

from fatigue_db.exchange.reading import Choices, UnreadableFileError
from fatigue_db.exchange.reading.paths import read_path
from fatigue_db.exchange.reading.spectra import inspect_spectrum

BLOCKS = [(120.5, 40), (80, 1500), (40, 250_000)]


def blocks(content, **choices):
    content = content.encode() if isinstance(content, str) else content
    spectrum = inspect_spectrum(content, Choices(**choices)).spectrum()
    return list(zip(spectrum.stress_range.tolist(), spectrum.cycles.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "stress_range,cycles\n120.5,40\n80,1500\n40,250000",
        "Kollektiv 3\n\nStufe;Δσ [N/mm²];Häufigkeit\n1;120,5;40\n2;80;1.500\n3;40;250.000",
        "Range\tMean\tCount\n140\t5\t0\n120.5\t5\t40\n80\t0\t1500\n40\t9\t250000\n0\t0\t7",
        "amplitude,n_i\n20,2.5e5\n40,1.5e3\n60.25,40",
        "max stress,min stress,occurrences\n120.5,0,40\n40,-40,1500\n50,10,250000",
        "stress range,cycles per year\n120.5,40\n80,1500\n40,250000\nTotal,251540",
        "stress range,cumulative cycles\n40,251540\n80,1540\n120.5,40",
        "Δσ,cycles,cumulative cycles,cycles to failure\n120.5,40,40,9\n80,1500,1540,9\n40,25e4,3,9",
        "Number,stress range,count\n1,120.5,40\n2,80,1500\n3,40,250000",
        "120.5 40\n80 1500\n40 250000",
    ],
)
def test_spectra_as_people_write_them(text):
    assert blocks(text) == BLOCKS


def test_a_workbook_with_a_sheet_of_notes():
    book = Workbook()
    book.active.append(["Measured in 2019"])
    sheet = book.create_sheet("Counts")
    for row in [("Stress range [MPa]", "Cycles"), *BLOCKS]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    assert blocks(file.getvalue()) == BLOCKS


def test_half_cycles_and_a_single_block():
    assert blocks("range,count\n100,0.5") == [(100, 0.5)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "spectrum is empty"),
        ("stress_range,cycles\n", "spectrum is empty"),
        ("stress_range,cycles\n100,0\n", "spectrum is empty"),
        ("stress_range\n100\n80", "only one column of numbers, with '100' in line 2"),
        ("block,cycles\nA,1000\nB,20", "only one column of numbers, with '1000' in line 2"),
        ("stress_range,cycles\n100,0\n90,5\n80,-5", "Line 4, column cycles: '-5' is negative"),
        ("stress_range,cycles\n100,many\n90,1", "Line 2, column cycles: 'many' is not a number"),
        ("stress_range,cycles\n100,(50)", "not a plain count"),
        ("stress,cycles\n100,50", "ranges, amplitudes or maximum"),
        ("stress_range;cycles\n100;1.500", "may mean 1.5 or 1500"),
        ("stress_range,n,N\n100,50,80000", "Which column holds the cycles"),
        ("stress_range,cumulative cycles\n100,50\n80,20", "less than that of a larger"),
        ("stress_range,N2,N4\n100,50,80", "table of tests"),
    ],
)
def test_a_doubtful_spectrum_is_refused(text, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        blocks(text)


def test_an_answer_settles_a_spectrum_and_tests_are_noticed():
    assert blocks("stress,cycles\n50,7", stress_is="amplitude") == [(100, 7)]
    read = inspect_spectrum(b"stress_range,cycles,runout\n100,50000,no")
    assert "table of tests" in read.warnings[0]
    assert inspect_spectrum(b"range,R,count\n90,0.1,5\n50,0.5,9").highest_ratio == 0.5


def point(text, **answers):
    path = read_path(text.encode(), 10, answers).path
    values = (path.distance, path.stress_amplitude, path.strain_amplitude, path.mean_stress)
    return [column[0] for column in values]


@pytest.mark.parametrize(
    "text",
    [
        "distance,stress_amplitude,strain_amplitude,mean_stress\n5,400,0.0035,50",
        "Abstand [mm];σa [MPa];εa [%];σm [MPa]\n5,0;400;0,35;50",
        "x/t\tΔσ\tΔε [µm/m]\tmean stress\n0.5\t800\t7000\t50",
        "x [m],stress max,stress min,strain max,strain min\n0.005,450,-350,0.005,-0.002",
        "x,stress range,max stress,Δε/2,plastic strain\n5,800,450,3.5e-3,0.001",
        "No,Distance,Stress amplitude,Strain amplitude,Mean stress\n,mm,MPa,‰,MPa\n7,5,400,3.5,50",
    ],
)
def test_paths_as_people_write_them(text):
    assert point(text) == pytest.approx([5, 400, 0.0035, 50])


@pytest.mark.parametrize(
    ("text", "key", "answer"),
    [
        ("x,S11,LE11\n5,800,0.007", "values_are", "range"),
        ("5\t400\t0.0035\n6\t390\t0.0034", "values_are", "amplitude"),
        ("x,stress amplitude,strain amplitude\n5,400,0.35", "strain_unit", "percent"),
        ("x [furlong],σa,εa\n5,400,0.0035", "distance_unit", "mm"),
        ("way,σa,εa\n5,400,0.0035", "distance_column", "way"),
        ("x,σa,εa top,εa bottom\n5,400,0.0035,0.001", "strain_column", "3"),
    ],
)
def test_what_a_path_leaves_open_is_asked(text, key, answer):
    with pytest.raises(UnreadableFileError) as refusal:
        point(text)
    assert [question.key for question in refusal.value.questions] == [key]
    assert point(text, **{key: answer}) == pytest.approx([5, 400, 0.0035, 0])


def test_a_bad_cell_of_a_path_is_named():
    with pytest.raises(UnreadableFileError, match="Line 3, column εa: 'x' is not a number"):
        point("x,σa,εa\n5,400,0.0035\n6,390,x")
