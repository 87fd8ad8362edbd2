"""Made-up citations, in the shapes in which publishers and reference managers export them."""

import pytest
from django.core.exceptions import ValidationError

from fatigue_db.entry.citations import read_citation
from tests.support import filled_in, page_of, text_of

PAPER = {
    "authors": "Alpha, A.; van Beta, B.-C.",
    "title": "ΔKth of welds beyond 10⁷ cycles",
    "year": "2019",
    "kind": "article",
    "publisher": "Nuts & Bolts 12(3), 10–19",
    "doi": "10.1000/a_b",
    "url": "",
}
CHAPTER = PAPER | {"kind": "book", "publisher": "Made-up Welds, 10–19"}
EXPORTS = {
    "Crossref": r"""@article{Alpha_2019, title={Δ<i>K</i>
        <sub>th</sub> of welds beyond 10<sup>7</sup> cycles}, volume={12},
        url={http://dx.doi.org/10.1000/a_b}, DOI={10.1000/a_b}, number={3},
        journal={Nuts &amp; Bolts}, author={Alpha, A. and van Beta, B.-C. and , }, year={2019},
        month=jan, pages={10–19} }""",
    "Crossref in LaTeX": r"""@article{2019, doi = {10.1000/a_b},
        url = {https://doi.org/10.1000%2Fa_b}, year = 2019, volume = {12}, number = {3},
        pages = {10--19}, author = {A. Alpha and B.-C. van Beta},
        title = {$\upDelta$K$\less$sub$\greater$th$\less$/sub$\greater$ of welds beyond
        10$\less$sup$\greater$7$\less$/sup$\greater$ cycles},
        journal = {Nuts {\&}amp$\mathsemicolon$ Bolts}}""",
    "Scopus": r"""Scopus
EXPORT DATE: 1 May 2020
@ARTICLE{van Alpha, Jr.,A.2019,
author={Alpha A. and van Beta B.-C.},
title={ΔK<inf>th</inf> of welds beyond 10<sup>7</sup> cycles},
journal={Nuts & Bolts}, year={2019}, volume={12}, number={3}, pages={10 – 19}, doi={10.1000/a_b},
editor={Gamma G. and Made-up University, Department, Street, Town},
funding_details={One}, funding_details={Two}, funding_text 1={Three}, source={Scopus},
}""",
    "Web of Science": r"""@article{ WOS:000000000000001,
Author = {Alpha, A. and van Beta,
   B.-C.},
Title = {{Δ<i>K</i><sub>th</sub> of welds beyond
   10<SUP>7</SUP> cycles}},
Journal = {{Nuts \& Bolts}}, Year = {{2019}}, Volume = {{12}}, Number = {{3}}, Pages = {{10--19}},
DOI = {{10.1000/a\_b}}, Early Access Date = {{DEC 2018}}, Unique-ID = {{WOS:000000000000001}},
}""",
    "Springer": r"""@Article{Alpha2019, author="Alpha, A.
and van Beta, B.-C.",
title="{\$}{\$}{\backslash}Delta K{\_}{\{}th{\}}{\$}{\$} of welds
beyond 10\textsuperscript{7} cycles",
journal="Nuts {\&} Bolts", year="2019", volume="12", number="3", pages="10--19", doi="10.1000/a_b"
}""",
    "Zotero": r"""@article{alpha_k_2019, title = {Δ{K}$_{\textrm{th}}$ of welds beyond
        10\${\textasciicircum}{\textrm{7}}\$ cycles}, volume = {12}, doi = {10.1000/a_b},
        number = {3}, journaltitle = {Nuts \& Bolts}, author = {Alpha, A. and van Beta, B.-C.},
        date = {2019-03-01}, pages = {10--19}}""",
    "Mendeley": r"""@article{Alpha2019, author = {Alpha, A. and van Beta, B.-C.},
        doi = {10.1000/a_b}, journal = {Nuts {\&} Bolts}, number = {3}, pages = {10--19},
        title = {{$\Delta$K{\textless}sub{\textgreater}th{\textless}/sub{\textgreater} of welds
        beyond 10$^7$ cycles}}, volume = {12}, year = {2019}}""",
    "IEEE": r"""@ARTICLE{1234567, author={A. {Alpha} and B.-C. {van Beta}},
        journal={Nuts & Bolts}, title={<inline-formula><tex-math notation="LaTeX">$\Delta
        K_\mathrm{th}$</tex-math></inline-formula> of welds beyond $10^{7}$ cycles}, year={2019},
        volume={12}, number={3}, pages={10--19}, keywords={}, doi={10.1000/a_b}}""",
    "ScienceDirect RIS": """TY  - JOUR
T1  - ΔK<sub>th</sub> of welds
beyond 10<sup>7</sup> cycles
AU  - Alpha, A.
AU  - van Beta, B.-C.
JO  - Nuts &amp; Bolts
VL  - 12
IS  - 3
SP  - 10
EP  - 19
Y1  - 2019/3//
M3  - doi: DOI: 10.1000/a_b
ER  - """,
    "Scopus RIS": r"""TY  - JOUR
AU  - Alpha, A.
AU  - van Beta, B.-C.
TI  - $$\Delta K_{\text {th}}$$ of welds beyond 10&lt;sup&gt;7&lt;/sup&gt; cycles
PY  - 2019
T2  - Nuts & Bolts
VL  - 12
IS  - 3
SP  - 10
EP  - 19
DO  - 10.1000/a_b
M3  - Article
N1  - One
N1  - Two
ER  -""",
}
RIS_CHAPTER = """TY  - CHAP
AU  - Alpha, A.
AU  - van Beta, B.-C.
ED  - Gamma, G.
PY  - 2019
TI  - ΔKth of welds beyond 10⁷ cycles
T2  - A Made-up Series
BT  - Made-up Welds
SP  - 10
EP  - 19
PB  - Made-up Press
UR  - https://doi.org/10.1000/a_b
ER  - """
MATHML = '<mml:math xmlns:mml="http://www.w3.org/1998/Math/MathML" altimg="si_1.svg">{}</mml:math>'


def bibtex(fields, key="key,"):
    return read_citation(f"@article{{{key} {fields}}}")


def ris(*lines, kind="JOUR"):
    return read_citation("\n".join([f"TY  - {kind}", *lines]))


@pytest.mark.parametrize("exporter", EXPORTS)
def test_each_exporter_gives_the_same_source(exporter):
    citation = read_citation(EXPORTS[exporter])
    assert (citation, citation.warnings) == (PAPER, [])


@pytest.mark.parametrize(
    "key",
    [
        *("Alpha,A2019,", "Alpha, A., Beta, B.2019,\n", "O'Alpha (2019),", r"M{\"u}ller,A2019,"),
        *("https://doi.org/10.1000/a,b,", "Müller,2019 ,", "a,,", ",", "", "\n a,b,\n"),
    ],
)
def test_any_key(key):
    citation = bibtex("author={Alpha, A.}, title={A, b = c}", key)
    assert (citation["authors"], citation["title"]) == ("Alpha, A.", "A, b = c")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r"$\upDelta$K, $\Updelta\upsigma$, $\varDelta \tau$", "ΔK, Δσ, Δτ"),
        (r"$\uplambda$ $\upupsilon$ $\upsilon$ $\upvarepsilon$-N", "λ υ υ ε-N"),
        (r"$\Delta\sigma_{c}$ at $10^{-3}$ and $2 \times 10^6$", "Δσc at 10⁻³ and 2 × 10⁶"),
        (r"$10^10$, $m^{1/2}$, 20$^\circ$C, \(N_f\), CO$_2$", "10¹⁰, m^(1/2), 20°C, Nf, CO₂"),
        (r"$\mathit{R}$-ratio, $R$, $\mbox{S355}$ $\unheardof$", r"R-ratio, R, S355 \unheardof"),
        ("5<sup>th</sup> <scp>TIG</scp><br/>weld<sup>®</sup>", "5th TIG weld®"),
        ('<span class="nocase">a</span> <jats:italic>b</jats:italic> <i>c', "a b <i>c"),
        ("&Delta;&#963;&#x3C4; &amp;amp; R &lt; 0 &lt;i&gt;a&lt;/i&gt;", "Δστ & R < 0 a"),
        (
            MATHML.format(
                "<mml:mi>Δ</mml:mi> <mml:msub> <mml:mi>K</mml:mi> <mml:mrow><mml:mi>t</mml:mi>"
                "<mml:mi>h</mml:mi></mml:mrow> </mml:msub><mml:mo>&lt;</mml:mo>"
                "<mml:msup><mml:mn>10</mml:mn><mml:mn>2</mml:mn></mml:msup>"
            ),
            "ΔKth<10²",
        ),
        (
            "<math><semantics><mrow><msqrt><mi>area</mi></msqrt><mo>=</mo><mfrac><mn>1</mn><mn>2"
            "</mn></mfrac></mrow><annotation>again</annotation></semantics></math> model",
            "√area=1/2 model",
        ),
    ],
)
def test_markup_becomes_text(written, meant):
    assert bibtex(f"title={{{written}}}")["title"] == meant
    assert ris(f"TI  - {written}")["title"] == meant


def test_macros_outside_formulas():
    title = r"{\textDelta}K, \textmu m, H\textsubscript{2}, {\it a} \texttt{b} \made{c} \"{u}"
    assert bibtex(f"title={{{title}}}")["title"] == "ΔK, μm, H₂, a b c ü"


@pytest.mark.parametrize(
    "title",
    [
        *("R < 0", "a<b and c>d", "a<b>c", "-1<R<0 or R>1", "R&D", "AT&T; Q&A; a&not b"),
        *("The <111> and <a> slip", "N<10 in <i and j>", "50 % for $5", "a_b #1"),
    ],
)
def test_plain_signs_survive(title):
    assert bibtex(f"title={{{title}}}")["title"] == ris(f"TI  - {title}")["title"] == title


def test_addresses_keep_their_signs():
    doi = "10.1000/(SICI)1(1999)1:2<3::AID-A4>3.0.CO;2-B"
    assert ris(f"UR  - https://doi.org/{doi}")["doi"] == doi
    assert bibtex(f"doi={{{doi.replace('<', '&lt;')}}}")["doi"] == doi
    url = "url={https://example.org/?a=1&amp;b=2&copy=3 https://example.org/other}"
    assert bibtex(url)["url"] == "https://example.org/?a=1&b=2&copy=3"


def test_a_repeat_that_changes_nothing_is_silent():
    citation = bibtex(
        "title={A}, Title={{A}}, year={}, year=2019, author={Li, Y.}, author={Y. Li}, note={a}, "
        "note={b}, doi={10.1000/a}, doi={https://doi.org/10.1000/A}"
    )
    assert citation.items() >= {"title": "A", "year": "2019", "authors": "Li, Y."}.items()
    assert citation.warnings == []


@pytest.mark.parametrize(
    ("key", "tag", "first", "second"),
    [
        ("title", "TI", "One", "Two"),
        ("year", "PY", "2019", "2020"),
        ("journal", "JO", "One", "Two"),
        ("doi", "DO", "10.1000/a", "10.1000/b"),
    ],
)
def test_a_repeat_that_differs_is_named(key, tag, first, second):
    for citation in (
        bibtex(f"{key}={{{first}}}, {key}={{{second}}}"),
        ris(f"{tag}  - {first}", f"{tag}  - {second}"),
    ):
        assert first in citation.values()
        assert f"“{first}” and “{second}”" in citation.warnings[0]


def test_no_author_is_lost():
    for citation in (
        bibtex("author={Li, Y. and Li, Y.}, author={Li, Y. and Beta, B.}"),
        ris("A1  - Li, Y.", "Li, Y.", "AU  - Li, Y.", "AU  - Beta, B."),
    ):
        assert citation["authors"] == "Li, Y.; Li, Y.; Beta, B."
        assert "also Beta, B." in citation.warnings[0]


def test_bt_is_the_book_of_a_chapter_and_the_title_of_a_book():
    assert read_citation(RIS_CHAPTER) == CHAPTER
    assert read_citation(RIS_CHAPTER.replace("\nT2  - A Made-up Series\n", " ")) == CHAPTER
    for titles in (["BT  - Welds"], ["T1  - Welds", "BT  - Welds"]):
        book = ris(*titles, "ED  - Gamma, G.", "PB  - Press", kind="BOOK")
        assert [book[n] for n in ("title", "publisher", "authors")] == [
            "Welds",
            "Press",
            "Gamma, G.",
        ]


@pytest.mark.parametrize(
    ("m3", "doi"),
    [
        *((f"{start}10.1000/a", "10.1000/a") for start in ("", "doi:", "https://doi.org/")),
        *((text, "") for text in ("Article", "doi", "Report 10.2/3", "10.5", "Ph.D. thesis")),
    ],
)
def test_m3_is_a_doi_only_if_it_looks_like_one(m3, doi):
    assert ris("TI  - A", f"M3  - {m3}")["doi"] == doi


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("@article{a, title={A} year={2019}}", "a comma follows"),
        ("@article{a, author {Alpha}, title={A}}", "cannot be read"),
        ("@article{a, author={Alpha, A., Beta, B., Li, Y.}}", "“and” parts the authors"),
        ("@article{a,b, title={A}}\n@article{a,b, title={B}}", "2 citations"),
        ("TY  - JOUR\nTI  - A\nTY  - JOUR\nTI  - B", "2 citations"),
    ],
)
def test_what_would_be_misread_is_refused(text, cause):
    with pytest.raises(ValidationError, match=cause):
        read_citation(text)


def test_bibtex_cut_anywhere_is_refused():
    text = EXPORTS["Crossref"]
    for end in range(len("@article{"), len(text)):
        with pytest.raises(ValidationError, match="cut short"):
            read_citation(text[:end])


def test_the_form_shows_the_warnings_as_text(contributor):
    blank = filled_in(page_of(contributor.get("/sources/new/")))
    pasted = {"citation": "@article{a,b, title={One}, title={<u x>Two}}"}
    page = page_of(contributor.post("/sources/new/", blank | pasted))
    assert filled_in(page)["title"] == "One"
    assert "gives as title “One” and “<u x>Two”" in text_of(page.find(id="citation-warnings"))


@pytest.mark.parametrize(
    "text",
    [
        "@article{a, title={5% of it},\n% comment\nauthor={Alpha, A.}, year=2019}",
        '@article{a, % a {, a " and an x = 1\ntitle="5% of it", author={Alpha, A.},\nyear=2019%\n}',
        "@article{a%20b,\n% author={Old, O.},\nauthor={Alpha, A.}, title={5% of it}, year=2019}",
        "% @book{old, title={Old}}\n@article{a, author={Alpha, A.}, title={5% of it}, year=2019}",
        "@article(a, title={5% of it}, % comment\nauthor={Alpha, A.}, year=2019)",
    ],
)
def test_a_comment_takes_no_field_with_it(text):
    found = read_citation(text)
    assert (found["authors"], found["title"], found["year"]) == ("Alpha, A.", "5% of it", "2019")


@pytest.mark.parametrize("stray", ["// checked\n", "# checked\n", "checked\n"])
def test_stray_text_before_a_field_is_refused(stray):
    with pytest.raises(ValidationError, match="checked” stands before the field author"):
        read_citation(f"@article{{a, title={{Welds}},\n{stray}author={{Alpha, A.}}}}")


@pytest.mark.parametrize(
    ("title", "text"),
    [
        (r"$\frac{a+b}{c}$", "(a+b)/c"),
        (r"$\dfrac{a}{b-c}$ and $\frac{da}{dN}$", "a/(b-c) and da/dN"),
        (r"$\frac{\frac{a}{b}}{c}$", "(a/b)/c"),
        (r"$2\frac{1}{2}$ in", "2 1/2 in"),
        (r"$\frac{1}{2}x$", "(1/2)x"),
        (r"$\sqrt{a+b}$", "√(a+b)"),
        ("Costs of $5 and $6 million", "Costs of $5 and $6 million"),
        ("At $5-$6, or US$ 7 and US$ 8", "At $5-$6, or US$ 7 and US$ 8"),
        (r"$5 for $\Delta K$ at $R$", "$5 for ΔK at R"),
        (r"$2D$ 3-point bends and $$10^7$$", "2D 3-point bends and 10⁷"),
    ],
)
def test_fractions_and_dollars_keep_their_meaning(title, text):
    assert read_citation(f"@article{{a, title={{{title}}}}}")["title"] == text


@pytest.mark.parametrize("kind", ["RPRT", "THES", "STAND", "BOOK"])
@pytest.mark.parametrize(
    ("titles", "publisher"),
    [
        ("BT  - Welds", "Office"),
        ("TI  - Welds\nBT  - Welds", "Office"),
        ("TI  - Welds\nBT  - Reports", "Reports, Office"),
        ("BT  - Welds\nT2  - Reports", "Reports, Office"),
    ],
)
def test_a_work_of_its_own_keeps_its_title_and_its_publisher(kind, titles, publisher):
    found = read_citation(f"TY  - {kind}\n{titles}\nPB  - Office\nER  - ")
    assert (found["title"], found["publisher"]) == ("Welds", publisher)
