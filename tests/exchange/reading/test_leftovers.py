"""Nothing in a file is ignored: it is read, or asked about, or plainly changes nothing.

Each file holds the worked example of docs/methods.md, most of them with one run-out.
"""

from math import log, log10

import pytest

from fatigue_db.exchange.reading import Choices, UnreadableFileError
from tests.exchange.reading.support import REPORTED, asked, complaints, inspect, read, readings

FAILURES = [
    *((265, 42_000), (265, 70_000), (265, 79_000), (202, 107_000), (202, 188_000)),
    *((202, 204_000), (139, 537_000), (139, 597_000), (108, 800_000), (108, 1_077_000)),
]
LEVELS = {265: [79_000, 42_000, 70_000], 202: [107_000, 204_000, 188_000]}
LEVELS |= {139: [597_000, 537_000], 108: [800_000, 1_077_000]}


def rows(failure, runout=None, stop=4_000_146, part=slice(None)):
    """`failure` and `runout` are templates of a row, or functions of number, stress and life."""
    tests = [(failure, *test) for test in FAILURES] + ([(runout, 70, stop)] if runout else [])
    return "".join(
        (row(i, s, n) if callable(row) else row.format(i=i, s=s, n=n)) + "\n"
        for i, (row, s, n) in list(enumerate(tests, 1))[part]
    )


def levels(heading, cells=lambda lives: lives):
    lines = (",".join(map(str, [s, *cells([*n, ""][:3])])) for s, n in LEVELS.items())
    return "\n".join([heading, *lines])


def beside(heading, template="{0},{1},{2},{3}"):
    pairs = zip(FAILURES[:6], [*FAILURES[6:], ("", ""), ("", "")], strict=True)
    return "\n".join([heading, *(template.format(*a, *b) for a, b in pairs)])


def is_right(tests, runouts):
    sample = tests.sample()
    lives = sample.lives()
    found = list(zip(sample.stress_range, lives.cycles, lives.runout, strict=True))
    failures = sorted(((s, n) for s, n, flag in found if not flag), key=lambda test: test[1])
    return (
        len(found) == len(FAILURES) + runouts
        and len(failures) == len(FAILURES)
        and all(a == pytest.approx(b, rel=2e-3) for a, b in zip(failures, FAILURES, strict=True))
    )


def reported(name):
    return (REPORTED / name).read_bytes()


SN, TOP, REST = "{s},{n}", slice(6), slice(6, None)
PLACES = ["toe", "Riss am Rand", "root", "crack at the stiffener"]
TABULAR = r"""\begin{table}[htb]
\centering
\caption{Fatigue tests at $R = 0.1$}\label{tab:tests}
\begin{tabular}{l S[table-format=3.0] r}
\toprule
\textbf{Specimen} & {$\Delta\sigma$ (\si{\mega\pascal})} & \makecell{Cycles\\to failure} \\ % in air
\midrule
"""
# By name: the file, and its number of run-outs.
PLAIN = {
    "a run-out in its label": (reported("runout_in_specimen.csv"), 1),
    "German, in a label": ("Probe,Δσ,N\n" + rows("P{i},{s},{n}", "P{i} Durchläufer,{s},{n}"), 1),
    "a series of run-outs": ("Series,Δσ,N\n" + rows("AW,{s},{n}", "AW run-outs,{s},{n}"), 1),
    "N1, N2, N3": (reported("replicates_n1_n2_n3.csv"), 0),
    "specimens in columns": (levels("Δσ,Specimen 1,Specimen 2,Specimen 3"), 0),
    "specimens by letter": (levels("Schwingbreite,Probe A,Probe B,Probe C"), 0),
    "numbered cycles": (levels("Δσ,Cycles 1,Cycles 2,Cycles 3"), 0),
    "numbers below cycles": (levels("Δσ,Cycles to failure,,\n,1,2,3"), 0),
    "one heading over three": (levels("Δσ,Cycles,,"), 0),
    "replicates and their mean": (
        levels("Δσ,N1,N2,N3,Mean", lambda n: [*n, (n[0] + n[1]) // 2]),
        0,
    ),
    "replicates in thousands": (
        levels("Δσ,N1 (10³),N2 (10³),N3 (10³)", lambda lives: [n and n // 1000 for n in lives]),
        0,
    ),
    "a run-out among replicates": (levels("Δσ,N1,N2,N3") + "\n70,>4e6,-,-", 1),
    "a count of run-outs": (reported("count_column.csv"), 5),
    "quantity": ("Δσ,N,Run-out,Qty\n" + rows("{s},{n},no,", "{s},{n},yes,3"), 3),
    "R in comments": (reported("ratio_changes_in_comment.csv"), 0),
    "R in subtitles": (
        "Smax,N\nStress ratio 0.5\n"
        + rows(lambda i, s, n: f"{2 * s},{n}", part=TOP)
        + "R = 0,\n"
        + rows(SN, part=REST),
        0,
    ),
    "R in the names of series": (
        "Series,Smax,N\n" + rows(lambda i, s, n: f"R=-1,{s / 2},{n}" if i > 6 else f"R=0,{s},{n}"),
        0,
    ),
    "R and a frequency": (
        "Smax,N\n# R = 0, 10 Hz\n"
        + rows(SN, part=TOP)
        + "# R = 0.5, 10 Hz\n"
        + rows(lambda i, s, n: f"{2 * s},{n}", part=REST),
        0,
    ),
    "replicates backwards": (levels("Δσ,N3,N2,N1", lambda lives: lives[::-1]), 0),
    "a comment beside a row": ("# stress_range cycles\n" + rows("{s} {n}", "{s} {n} # stopped"), 1),
    "numpy": (reported("numpy_savetxt.csv"), 1),
    "flags with decimals": ("Δσ;N;Bruch\n" + rows("{s};{n};1,00", "{s};{n};0,00"), 1),
    "a digitiser's data sets": (reported("digitizer_datasets.csv"), 1),
    "a digitiser's only data set": ("X,Y\n" + rows("{n},{s}"), 0),
    "series below their names": (beside("As-welded,,Ground,\nΔσ,N,Δσ,N"), 0),
    "series with a gap": (beside("A,,,B,\nΔσ,N,,Δσ,N", "{0},{1},,{2},{3}"), 0),
    "series as pandas names them": (beside("Δσ,Cycles,Δσ.1,Cycles.1"), 0),
    "series named in the headings": (beside("Δσ AW,N AW,Δσ HFMI,N HFMI"), 0),
    "series with labels": (
        beside("No.,Δσ,N,No.,Δσ,N", "a,{0},{1},b,{2},{3}").replace(",b,,", ""),
        0,
    ),
    "log N": (reported("log_n.csv"), 0),
    "both logarithms": (
        "lg Δσ,log10(N)\n" + rows(lambda i, s, n: f"{log10(s):.4f},{log10(n):.4f}"),
        0,
    ),
    "logarithms like thousands": ("Δσ;log N\n" + rows(lambda i, s, n: f"{s};{log10(n):.3f}"), 0),
    "ln": ("Δσ,ln(Nf)\n" + rows(lambda i, s, n: f"{s},{log(n):.4f}"), 0),
    "half cycles": ("Δσ,Half cycles to failure\n" + rows(lambda i, s, n: f"{s},{2 * n}"), 0),
    "LaTeX": (reported("latex_table.tex"), 0),
    "LaTeX with booktabs": (
        TABULAR
        + rows(r"A{i} & {s} & \num{{{n}}} \\", r"A{i} & {s} & $>4 \times 10^{{6}}$ \\")
        + "\\bottomrule\n\\end{tabular}\n\\end{table}",
        1,
    ),
    "LaTeX with spans": (
        r"\multicolumn{2}{c}{Results} \\ \hline $\Delta\sigma$ [N/mm$^2$] & $N_f$ \\ \hline"
        "\n"
        r"\multirow{3}{*}{265} & 42{,}000 \\ & 70{,}000 \\ & 79{,}000 \\"
        "\n" + rows("{s} &\n {n} \\\\", part=slice(3, None)).replace("1077000", "1{,}077{,}000"),
        0,
    ),
    "R's write.table": (reported("r_write_table.txt"), 1),
    "R's write.csv": ('"","stress.range","cycles"\n' + rows('"{i}",{s},{n}'), 0),
    "R's row names": ("stress_range\tcycles\n" + rows("P{i}\t{s}\t{n}"), 0),
    "a tibble": (
        "# A tibble: 10 × 2\n   stress_range  cycles\n          <dbl>   <dbl>\n"
        + rows("{i:2}  {s:10} {n:8}"),
        0,
    ),
    "pandas' print": (
        "    stress_range   cycles  runout\n"
        + rows(lambda i, s, n: f"{i - 1:<2}  {s:12.1f}  {n:7}  {i > 10!s:>6}", part=slice(10))
        + "10          70.0  4000000    True\n\n[11 rows x 3 columns]",
        1,
    ),
    "pandas' to_csv": (
        "Unnamed: 0,stress_range,cycles,runout\n" + rows("{i},{s}.0,{n}.0,0.0", "{i},70.0,4e6,1.0"),
        1,
    ),
    "a test in each column": (
        "Δσ [MPa],"
        + ",".join(str(s) for s, _ in FAILURES)
        + "\nCycles,"
        + ",".join(str(n) for _, n in FAILURES),
        0,
    ),
    "stress above its kinds": (
        ",Load (kN),,Stress (MPa),,\nNo.,Max,Min,Max,Min,Cycles\n"
        + rows(lambda i, s, n: f"{i},{s / 2 + 5},5,{s + 10},10,{n}"),
        0,
    ),
}
SILENT = {
    "places": "Δσ,N,Remarks\n" + rows(lambda i, s, n: f"{s},{n},{PLACES[i % 4]}"),
    "a remark on the longest": "Δσ,N,Remarks\n"
    + rows(lambda i, s, n: f"{s},{n},{'pore' * (i > 9)}"),
    "free remarks": "Δσ,N,Notes\n" + rows("{s},{n},see photo {i}"),
    "the laboratory's columns": (
        "No.,Date,Machine,f [Hz],t [mm],Load range [kN],Δσ,N,Duration [h],Operator\n"
        + rows(
            lambda i, s, n: (
                f"{i},2024-01-{i:02},{1 + i // 9},{1 + i // 3},12,{s / 2},{s},{n},"
                f"{n / 36000:.2f},{'AB' if i < 10 else 'CD'}"
            )
        )
    ),
    "numbers that follow from the life": (
        "Δσ,N,log N,log Δσ,Seconds,N predicted\n"
        + rows(lambda i, s, n: f"{s},{n},{log10(n):.3f},{log10(s):.3f},{n / 5},{1.3e12 / s**3:.0f}")
    ),
    "loads beside the stress": "Max (kN),Min (kN),Δσ [MPa],N\n" + rows("140,10,{s},{n}"),
    "a job number": "Δσ,N,Auftrag\n" + rows(lambda i, s, n: f"{s},{n},{240100 + i}"),
    "a treatment, yes or no": "Δσ,N,Treated\n" + rows(lambda i, s, n: f"{s},{n},{i % 2}"),
    "a comment": "Δσ,N\n" + rows(SN, part=TOP) + "# second day, rig 2\n" + rows(SN, part=REST),
    "a comment above each level": "Δσ,N\n"
    + rows(lambda i, s, n: f"# level {s}\n" * (i in (1, 4, 7, 9)) + f"{s},{n}"),
    "a test commented out": "Δσ,N\n" + rows(SN, part=TOP) + "# 90,1234\n" + rows(SN, part=REST),
    "a machine in the title": "Axial load, 250 kN machine, constant amplitude\nΔσ,N\n" + rows(SN),
    "a limit that none reaches": "Run-out at 5 × 10⁶ cycles\nΔσ,N\n" + rows(SN),
    "no run-outs": "There were no run-outs\nΔσ,N\n" + rows(SN),
    "another R in a remark": "R = 0\nSmax,N,Remarks\n"
    + rows(lambda i, s, n: f"{s},{n},{'precracked at R = -1' * (i == 3)}"),
    "a stop at a crack": "Δσ,N\n" + rows(SN) + "# Tests were stopped at a crack length of 20 mm",
    "a legend": "Δσ,N\n" + rows(SN) + "# > marks a run-out",
    "labels with letters": "Specimen,Δσ,N\n" + rows(lambda i, s, n: f"{s}{'abc'[i % 3]},{s},{n}"),
}
# By name: the file, its number of run-outs, and words of the question.
DOUBTFUL = {
    "run-outs below a comment": (reported("runouts_below_comment.txt"), 1, "'run-outs'"),
    "below a subtitle": ("Δσ,N\n" + rows(SN, "Run-outs:\n" + SN), 1, "'Run-outs:'"),
    "below a French comment": ("Δσ,N\n" + rows(SN, "# non rompues\n" + SN), 1, "non rompues"),
    "below an empty line": (rows("{s} {n}", "\n\n{s} {n}"), 1, "empty line"),
    "a comment after its test": (
        "Δσ,N\n70,4000146\n# stopped, no crack\n" + rows(SN),
        1,
        "no crack",
    ),
    "a stop in the title": (
        "Tests stopped at 4 million cycles\nΔσ,N\n" + rows(SN, SN),
        1,
        "marks no",
    ),
    "a colour in a footnote": ("Δσ,N\n" + rows(SN, SN) + "Run-outs are in red", 1, "in red"),
    "run-outs first": ("Δσ,N\n# run-outs\n70,2e6\n# failures\n" + rows(SN), 1, "'run-outs'"),
    "a limit in French": ("Essais arrêtés à 4 millions\nΔσ,N\n" + rows(SN, SN), 1, "arrêtés"),
    "a limit like a legend": ("Δσ,N\n" + rows(SN, SN) + "Run-out: N >= 4e6", 1, "N >= 4e6"),
    "a comment in LaTeX": (
        "Δσ & N \\\\\n" + rows(r"{s} & {n} \\", r"{s} & {n} \\ % run-out"),
        1,
        "run-out",
    ),
    "a flag about the joint": ("Δσ,N,Joint broken\n" + rows(SN + ",1", SN + ",0"), 1, "Joint"),
    "no length of crack": ("Δσ,N,Crack [mm]\n" + rows(SN + ",1{i}", SN + ",0"), 1, "Crack"),
    "the word none": ("Δσ,N,Failure mode\n" + rows(SN + ",toe", SN + ",none"), 1, "'none'"),
    "amplitudes in the title": (
        "All values are amplitudes\nΔσ,N\n" + rows(lambda i, s, n: f"{s / 2},{n}"),
        0,
        "All values",
    ),
    "a curve beside the tests": (
        "Tests,,Model,\nΔσ,N,Δσ,N\n"
        + rows(lambda i, s, n: f"{s},{n},{20 * i},{8e13 / (20 * i) ** 3:.0f}"),
        0,
        "curve",
    ),
    "pairs without headings": (beside("").strip(), 0, "side by side"),
    "an abbreviation": (reported("remark_durchl.csv"), 1, "Durchl."),
    "F or S": (reported("f_or_s.csv"), 1, "F or S"),
    "reasons for the stop": (
        "Δσ,N,Stop reason\n" + rows("{s},{n},Travel", "{s},{n},Count"),
        1,
        "Stop",
    ),
    "a Polish remark": (
        "Δσ,N,Uwagi\n" + rows("{s},{n},pęknięcie nr {i}", "{s},{n},bez zniszczenia"),
        1,
        "Uwagi",
    ),
    "Japanese": ("Δσ,N,備考\n" + rows("{s},{n},", "{s},{n},未破断", stop=3_870_000), 1, "備考"),
    "a denied failure": (
        "Δσ,N,Status\n" + rows("{s},{n},rupture", "{s},{n},sans rupture"),
        1,
        "sans",
    ),
    "an unknown status": ("Δσ,N,Status\n" + rows("{s},{n},rotto", "{s},{n},integro"), 1, "integro"),
    "an unclear remark": ("Δσ,N,Remarks\n" + rows("{s},{n},", "{s},{n},abgebrochen"), 1, "abgebr"),
    "a star on a label": ("Specimen,Δσ,N\n" + rows("A{i},{s},{n}", "A{i}*,{s},{n}"), 1, "'*'"),
    "RO on a label": ("No.,Δσ,N\n" + rows("{i},{s},{n}", "{i} (RO),{s},{n}"), 1, "(RO)"),
    "a dagger on the cycles": ("Δσ,N\n" + rows(SN, "{s},{n}†"), 1, "†"),
    "no place of failure": (
        "Δσ,N,Failure location\n" + rows("{s},{n},toe", "{s},{n},-"),
        1,
        "empty",
    ),
    "a code": ("Δσ,N,Kod\n" + rows("{s},{n},1", "{s},{n},2"), 1, "Kod"),
    "another word beside a known one": (
        "Δσ,N,Remarks\n" + rows("{s},{n},", "{s},{n},run-out") + "65,5000000,Durchl.",
        2,
        "Durchl.",
    ),
    "a digitiser's French names": (
        "Rompues,,Non rompues,\nX,Y,X,Y\n42000,265,4e6,70\n" + rows("{n},{s}", part=slice(1, None)),
        1,
        "Non rompues",
    ),
    "amplitudes in French": (reported("amplitude_french.csv"), 0, "amplitude"),
    "amplitudes in Italian": (
        "Ampiezza (MPa);Cicli\n" + rows(lambda i, s, n: f"{s / 2};{n}"),
        0,
        "amplitude",
    ),
    "two stresses of no kind": (
        "Stress A,Stress B,N\n" + rows(lambda i, s, n: f"{s / 2},{s / 3},{n}"),
        0,
        "amplitude",
    ),
    "amplitude above the heading": (
        "No.,Amplitude,\n,Stress range,N\n" + rows(lambda i, s, n: f"{i},{s / 2},{n}"),
        0,
        "Amplitude",
    ),
    "thousands in French": (reported("milliers_de_cycles.csv"), 0, "Milliers de cycles"),
    "thousands in a Spanish title": (
        "Vida en miles de ciclos\nΔσ,N\n" + rows(lambda i, s, n: f"{s},{n // 1000}"),
        0,
        "small",
    ),
    "millions without a word": ("Δσ,N\n" + rows(lambda i, s, n: f"{s},{n / 1e6:.4f}"), 0, "small"),
    "a unit beside the cycles": ("Δσ,N,\n" + rows(lambda i, s, n: f"{s},{n // 1000},k"), 0, "(k)"),
    "a unit beside the stress": (rows(lambda i, s, n: f"{s / 6.894757:.4f} ksi {n}"), 0, "ksi"),
    "logarithms in an unknown word": (
        "Δσ,Duración\n" + rows(lambda i, s, n: f"{s},{log10(n):.4f}"),
        0,
        "cycles",
    ),
    "natural logarithms as log": (
        "Δσ,log N\n" + rows(lambda i, s, n: f"{s},{log(n):.4f}"),
        0,
        "base",
    ),
    "sorted replicates": (
        levels("Δσ,N1,N2,N3", lambda lives: [*sorted(filter(None, lives)), ""][:3]),
        0,
        "'N3'",
    ),
    "replicates in French": (levels("Δσ,Essai 1,Essai 2,Essai 3"), 0, "cycles"),
    "further lives": (levels("Δσ,Cycles,Repeat,Once more"), 0, "'Repeat'"),
    "run-outs in an unknown column": ("Δσ,N,Arrêt\n" + rows("{s},{n},", "{s},,{n}"), 1, "Arrêt"),
    "a count in French": (
        "Δσ,N,Run-out,Nombre\n" + rows("{s},{n},0,1", "{s},{n},1,4"),
        4,
        "Nombre",
    ),
    "a frequency as a count": (
        "Δσ,N,Censored,Freq\n" + rows("{s},{n},0,1", "{s},{n},1,2"),
        2,
        "Freq",
    ),
    "a second table": (
        "Δσ,N\n" + rows(SN) + "\nSeries B\nσa,N\n50,123456\n40,654321",
        0,
        "another table",
    ),
    "a table above, in ksi": (
        "Δσ (ksi),N\n20,123456\n15,654321\n\nOur tests\nNo.,Δσ,N\n" + rows("{i},{s},{n}"),
        0,
        "another table",
    ),
    "amplitudes from a comment on": (
        "Δσ,N\n90,1234567\n# amplitudes from here\n" + rows(lambda i, s, n: f"{s / 2},{n}"),
        0,
        "amplitudes from here",
    ),
    "ksi from a comment on": (
        "Δσ [MPa],N\n90,1234567\n# ksi\n" + rows(lambda i, s, n: f"{s / 6.894757:.4f},{n}"),
        0,
        "ksi",
    ),
    "an unknown comment, and other tests": (
        "Δσ,N\n" + rows(SN) + "# demi-étendues\n" + rows(lambda i, s, n: f"{s / 2},{n}"),
        0,
        "far off",
    ),
    "unlike tables side by side": (
        "Δσ (MPa),N,,Δσ (ksi),N\n" + rows(lambda i, s, n: f"{s},{n},,{i + 9},{n + 1}"),
        0,
        "side by",
    ),
    "the same tests twice": (
        "Nominal,,Hot spot,\nΔσ,N,Δσ,N\n" + rows(lambda i, s, n: f"{s},{n},{s * 1.5},{n}"),
        0,
        "same",
    ),
}


@pytest.mark.parametrize("name", PLAIN)
def test_what_is_plain_is_read_outright(name):
    content, runouts = PLAIN[name]
    assert is_right(read(content), runouts)


@pytest.mark.parametrize("name", SILENT)
def test_what_changes_nothing_stays_silent(name):
    tests = read(SILENT[name])
    assert is_right(tests, 0)
    assert tests.warnings == []


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubt_is_a_question_with_an_answer_that_works(name):
    content, runouts, words = DOUBTFUL[name]
    assert words in " ".join(question.text for question in inspect(content).questions)
    assert any(is_right(tests, runouts) for tests in readings(content))


@pytest.mark.parametrize(
    "content",
    [
        reported("load_in_title.csv"),
        "Max (N),Min (N),Cycles\n" + rows(lambda i, s, n: f"{s / 2 + 10},10,{n}"),
        ",Force,\nNo.,Range,Cycles\n" + rows(lambda i, s, n: f"{i},{s / 2},{n}"),
        "Range,,Cycles\n" + rows(lambda i, s, n: f"{s / 2},kN,{n}"),
        "Amplitude,N\n" + rows(lambda i, s, n: f"{s / 4},{n}") + "Charges en kN",
        "Strain-controlled tests, strains in %\n" + rows(lambda i, s, n: f"{s / 2} {n}"),
        "Effort (daN)\nRange,N\n" + rows(lambda i, s, n: f"{s / 2},{n}"),
        "All values in kN\nStress range,N\n" + rows(lambda i, s, n: f"{s / 2},{n}"),
    ],
)
def test_loads_are_not_taken_for_stresses(content):
    assert asked(content)
    answers = {"column_stress_range": "Force Range"} if "Force" in str(content) else {}
    assert is_right(read(content, stress_factor="2", **answers), 0)


def test_a_split_number_is_no_row_name():
    assert complaints("No,Δσ,N\n1,265,42,300\n2,202,107,000") == [(2, "300"), (3, "000")]


def test_a_remark_that_counts_runouts_is_an_error():
    content = "Δσ,N,Remarks\n200,100001,\n70,5e6,run-out (4 specimens)"
    assert complaints(content) == [(3, "run-out (4 specimens)")]


def test_a_load_heading_spans_its_columns():
    content = reported("load_heading_above.csv")
    assert (
        "loads or strains in 'Load (kN) Max' and 'Load (kN) Range'"
        in inspect(content).questions[0].text
    )
    assert asked(content, column_stress_range="3") == ["stress_factor"]
    assert is_right(read(content, column_stress_range="3", stress_factor="2"), 0)


def test_series_side_by_side_keep_their_names_and_ratios():
    tests = read("R = 0,,R = -1,\nSmax,N,Smax,N\n200,100001,100,200001\n150,300001,,")
    assert tests.columns["series"] == ["R = 0", "R = -1", "R = 0"]
    assert (tests.columns["stress_range"], tests.lines) == ([200, 200, 150], [3, 3, 4])


def test_runouts_side_by_side_belong_to_their_series():
    tests = read("AW,,AW run-outs,,HFMI,\nX,Y,X,Y,X,Y\n1e5,200,5e6,70,2e5,250")
    assert tests.columns["series"] == ["AW", "AW", "HFMI"]
    assert tests.columns["runout"] == [False, True, False]


def test_columns_that_the_user_picks_are_not_stacked():
    tests = read(beside("Δσ,N,Δσ,N"), column_stress_range="1", column_cycles="2")
    assert tests.columns["cycles"] == [n for _, n in FAILURES[:6]]


def test_series_named_between_the_rows():
    tests = read("Δσ,N\n# Series A\n200,100001\n# Series B\n400,100001\n300,300001")
    assert tests.columns["series"] == ["Series A", "Series B", "Series B"]


@pytest.mark.parametrize(
    "content",
    [
        "Δσ,N1,N2,N3\n200,50001,60001,70001\n200,80001,90001,99001",
        "No.,Δσ,N1,N2\nA,200,50001,60001\nB,150,80001,90001",
    ],
)
def test_criteria_in_their_order_stay_criteria(content):
    assert read(content).columns["cycles_n2"] == [60_001, 90_001]


def test_a_flag_beside_replicates_must_say_whose_it_is():
    content = "Δσ,Test 1,Test 2,Remarks\n200,100001,90001,\n90,1200001,5e6,1 run-out"
    assert complaints(content) == [(3, "")]


def test_a_count_of_failures_may_be_that_of_a_mean():
    content = "Δσ,N,Number of specimens\n200,100001,3\n100,900001,2"
    assert asked(content) == ["column.count"]
    assert read(content, column_count="3").lines == [2, 2, 2, 3, 3]
    assert read(content, column_count="none").lines == [2, 3]
    assert complaints(content + "\n90,1100001,1.5", column_count="3") == [(4, "1.5")]


def test_units_that_differ_from_row_to_row_are_errors():
    content = "Δσ,Unit,N\n200,MPa,100001\n20,ksi,300001"
    assert complaints(content, stress_unit="MPa") == [(3, "ksi")]


def test_a_test_that_the_file_calls_invalid_brings_a_warning():
    (warning,) = read("Δσ,N,Remarks\n200,100001,invalid: grip\n100,900001,").warnings
    assert warning.startswith("Line 2 ('invalid: grip') is read like the other rows")


def test_a_latex_command_that_is_not_known_is_not_dropped():
    assert complaints("Δσ & N \\\\\n200 & \\sout{100001} \\\\\n90 & 900001 \\\\") == [
        (2, "\\sout{100001}")
    ]


@pytest.mark.parametrize(
    ("choices", "flags"),
    [
        ({"runout_lines": "2, 4-4"}, [True, False, True]),
        ({"runout_from": "2e6"}, [False, True, True]),
        ({"runout_values": "b|c"}, [False, True, True]),
    ],
)
def test_the_user_can_name_the_runouts(choices, flags):
    content = "Δσ,N,Remarks\n200,100001,a\n80,2000000,B\n70,5000001,c"
    assert read(content, **choices).columns["runout"] == flags


@pytest.mark.parametrize("choices", [{"runout_lines": "9"}, {"runout_values": "z"}])
def test_an_answer_that_fits_no_test_is_asked_again(choices):
    assert asked("Δσ,N,Remarks\n200,100001,a", **choices) == list(choices)


@pytest.mark.parametrize(
    "choices",
    [
        {"cells": "top"},
        {"runout_lines": "7-3"},
        {"runout_from": "500.000"},
        {"stress_factor": "-2"},
        {"stress_factor": "2", "stress_unit": "ksi"},
    ],
)
def test_an_invalid_answer_is_refused(choices):
    with pytest.raises(UnreadableFileError, match=next(iter(choices)).replace("_", ".")):
        Choices.from_dict(choices)


def test_cells_without_a_table_are_refused():
    with pytest.raises(UnreadableFileError, match="no table of numbers in the cells H1:K9"):
        read("Δσ,N\n200,100001", cells="H1:K9")
