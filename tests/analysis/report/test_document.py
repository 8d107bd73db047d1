"""What the report says, and the Word file that says it."""

import html
import io
import re
import subprocess
from functools import cache

import docx
import numpy as np
import pandas as pd
import pytest

from analysis import analyze, write_report
from analysis.base.wording import LANGUAGES, catalogue
from analysis.report.chapters import limits
from analysis.report.compose import compose
from analysis.report.document import Heading, Paragraph, ReportTable
from analysis.report.page import page_html
from analysis.report.word import word_bytes
from tests.analysis.report.made_up import DIVIDED, EMP, STUDIES, TURNS, on_a_law, timings, two_ways
from tests.analysis.tables import RING, ROAD, cars, counts, turns

FOR_THE_PROGRAM = r"--[a-z]|\[[a-z.]+\]|`|\b[a-z]+_[a-z_]+\b|\.(jpg|json|toml)\b|\bcount (review|setup|check)\b"


@cache
def document_of(study, lang="en"):
    return compose(STUDIES[study](), lang)


def prose(document, chapter=None):
    texts, current = [], None
    for block in document.blocks:
        current = block.text if isinstance(block, Heading) and block.level == 1 else current
        if isinstance(block, Paragraph) and chapter in (None, current):
            texts.append(f"{block.lead} {document.plain(block.text)}".strip())
    return "\n".join(texts)


def table(document, caption):
    found = next(each for each in document.blocks if isinstance(each, ReportTable) and each.caption.startswith(caption))
    return pd.DataFrame({document.plain(f"{each.group} {each.heading}").strip(): each.cells for each in found.columns})


@pytest.fixture(scope="module")
def word():
    return docx.Document(io.BytesIO(word_bytes(document_of("undivided"))))


def styled(word, style):
    return [paragraph.text for paragraph in word.paragraphs if paragraph.style.name == style]


def test_the_chapters_are_real_headings_in_an_examiners_order(word):
    assert styled(word, "Heading 1")[:6] == [
        "Summary",
        "Site and method",
        "Results",
        "Limits of the data",
        "Conclusion",
        "References",
    ]
    used = set(word.element.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val"))
    assert used <= set(word.styles.element.xpath("w:style/@w:styleId"))
    assert not word.element.xpath("//w:rFonts | //w:sz | //w:color | //w:b")


def test_every_table_and_figure_has_a_numbered_caption_that_references_follow(word):
    captions = styled(word, "Caption")
    for name, count in (("Table", len(word.tables)), ("Figure", len(word.inline_shapes))):
        assert [int(found[1]) for text in captions if (found := re.match(rf"{name} (\d+)\. \w", text))] == list(
            range(1, count + 1)
        )
    codes = [code.split() for code in word.element.xpath("//w:instrText/text()")]
    assert sum(code[0] == "SEQ" for code in codes) == len(captions) > 30
    assert (
        set() < {code[1] for code in codes if code[0] == "REF"} <= set(word.element.xpath("//w:bookmarkStart/@w:name"))
    )


def test_the_page_and_the_word_file_say_the_same(word):
    page = page_html(document_of("undivided"))
    on_the_page = [html.unescape(re.sub("<.*?>", "", text)) for text in re.findall('<p class="body">(.*?)</p>', page)]
    assert on_the_page == styled(word, "Body Text")
    assert len(re.findall("<td", page)) == len(word.element.xpath("//w:tr[not(w:trPr/w:tblHeader)]/w:tc"))
    assert set(re.findall('href="#(.*?)"', page)) <= set(re.findall(' id="(.*?)"', page))


def test_symbols_have_real_subscripts_and_users_names_have_none(word):
    assert {"0", "W", "SF", "f", "j"} <= set(
        word.element.xpath("//w:r[w:rPr/w:vertAlign/@w:val='subscript']/w:t/text()")
    )
    name = "FCw_1 <b>*x*^2\x01"
    document = compose(analyze(cars([9], direction=name), site={"name": name}), "en")
    assert "“FCw_1 &lt;b&gt;*x*^2”" in page_html(document)
    assert docx.Document(io.BytesIO(word_bytes(document))).paragraphs[0].text == name[:-1]


def test_libreoffice_makes_pages_of_it(libreoffice, tmp_path):
    (tmp_path / "report.docx").write_bytes(word_bytes(document_of("signals", "id")))
    (pages,) = libreoffice([tmp_path / "report.docx"], "pdf")
    text = subprocess.run(["pdftotext", pages, "-"], capture_output=True, check=True, encoding="utf-8").stdout
    for expected in ("1 Ringkasan", "2.2 Pelaksanaan survei", "pada Tabel 1.", "Gambar 1. Arus", "Lampiran A. Cacahan"):
        assert expected in " ".join(text.split())


@pytest.mark.parametrize(
    ("study", "lang"),
    [
        ("undivided", "en"),
        ("divided", "id"),
        ("flows", "id"),
        ("roundabout", "id"),
        ("priority", "en"),
        ("signals", "id"),
    ],
)
def test_the_text_is_for_a_reader(study, lang):
    document = document_of(study, lang)
    text = html.unescape(re.sub(r"(?s)<style>.*?</style>|<.*?>", " ", page_html(document)))
    assert not re.search(FOR_THE_PROGRAM, prose(document))
    assert not re.search(r"\b(nan|None|inf)\b|[\ue000-\ue00f{}«]", text)
    assert lang == "en" or not re.search(r"\b(the|of|and|flow)\b|\d\.\d", prose(document).partition("Bina Marga (")[0])
    assert not any(
        "_" in cell
        for each in document.blocks[:-6]
        if isinstance(each, ReportTable)
        for row in each.rows
        for cell in row
    )


def test_every_warning_has_an_effect_and_none_speaks_of_flags_or_files():
    codes = {key.partition("/")[0] for key in catalogue("warnings")} - {"from-survey", *limits.FOR_THE_OPERATOR}
    assert sorted(" ".join(limits.TOPICS.values()).split()) == sorted(codes)
    assert all(f"limit-{part}:{topic}" in catalogue("limits") for topic in limits.TOPICS for part in ("name", "effect"))
    for key, sentences in catalogue("warnings").items():
        for sentence in sentences if key not in limits.FOR_THE_OPERATOR else ():
            assert not re.search(FOR_THE_PROGRAM, re.sub(r"«.*?»|\{.*?\}", "", sentence)), key


def test_like_warnings_are_one_sentence_with_their_effect():
    result = analyze(pd.concat([on_a_law(30), on_a_law(25, "south")]), models=["greenshields"], emp=EMP)
    assert [warning.code for warning in result.warnings].count("extrapolated") == 2
    (said,) = (
        line for line in prose(compose(result, "en"), "Limits of the data").split("\n") if "Extrapolation" in line
    )
    assert "For the direction “north” and the direction “south”, the capacity by Greenshields lies at" in said
    assert said.endswith("the less it can be trusted.")


def test_the_count_form_has_vehicles_and_pcu_by_class_and_leaves_a_gap_empty():
    counted = counts([(100, 10, 200), (np.nan,) * 3, (50, 0, 40), (1, 1, 4)]).assign(coverage=[1, 0, 0.5, 1])
    form = table(compose(analyze(counted, emp=EMP), "en"), "Vehicles and pcu in each interval").to_numpy().tolist()
    assert form[0] == ["06:00–06:15", "1.00", "100", "10", "200", "310", "100.0", "12.0", "50.0", "162.0", "648"]
    assert form[1] == ["06:15–06:30", "0.00", *"–" * 9]
    assert form[2][-2:] == ["60.0", "480"]
    assert form[4] == ["Total", "", "151", "11", "244", "406", "151.0", "13.2", "61.0", "225.2", ""]


def test_the_printed_sums_give_the_printed_line():
    document = document_of("undivided")
    for number, model in enumerate(["Greenshields", "Bell"]):
        rows = table(document, f"Regression of {model}")
        n = len(rows) - 1
        x, y, x2, xy = (float(rows[f"Regression {name}"].iloc[-1]) for name in ("X", "Y", "X²", "XY"))
        printed = float(table(document, "Regressions and their tests")["b"][number].replace("−", "-"))
        assert (n * xy - x * y) / (n * x2 - x**2) == pytest.approx(printed, rel=2e-4)


def test_all_that_the_studies_present_is_there():
    document = document_of("undivided")
    names = {plot.name for plot in document.plots}
    assert {"cross-section", "flow-1", "speed-time-1", "capacities", "modelled-3", "models-3-bell-flow-speed"} <= names
    assert len(table(document, "Vehicles and pcu per hour")) == 4
    assert (
        table(document, "The capacity by each model")["Capacity by the manual (pcu/h)"].iloc[-1]
        == table(document, "Key figures").iloc[4, -1]
    )


def test_speeds_by_class_with_percentiles_and_the_share_over_the_limit():
    result = analyze(counts([(100, 0, 300)] * 4), timings(), site={"speed_limit_kmh": 45}, emp=EMP)
    rows = result.class_speeds.set_index("vehicle_class")
    assert rows["speed_kmh"].tolist() == pytest.approx([360 / 7.6, 36, 4 / (7.6 / 360 + 3 / 36)])
    assert rows[["timed", "p50_kmh", "over_limit_pct"]].to_numpy().tolist() == [[20, 45, 40], [20, 36, 0], [40, 36, 20]]
    document = compose(result, "en")
    assert "85% of the vehicles timed kept to 60.0 km/h or less, and 20.0% were over the limit of 45 km/h" in prose(
        document
    )
    assert "a trap of 100 m" in prose(document) and "speed-curve-1" in {plot.name for plot in document.plots}


def test_the_summary_quotes_no_capacity_that_lies_far_beyond_the_data():
    result = analyze(on_a_law(25), emp=EMP, models=["greenshields", "greenberg"])
    document = compose(result, "en")
    for chapter in ("Summary", "Conclusion"):
        assert "Congested hours need to be surveyed" in prose(document, chapter)
        assert not any(f"{capacity:.0f}" in prose(document, chapter) for capacity in result.models["capacity_pcu_h"])
    assert table(document, "Key figures").iloc[-1].tolist() == ["Capacity by a model (pcu/h)", "cannot be fixed"]


def test_the_conclusion_says_so_when_model_and_manual_judge_the_road_differently():
    result = analyze(
        two_ways(), site={"road": ROAD | {"width_m": 11, "factors": {"Co": 3500}}}, emp=EMP, models=["greenshields"]
    )
    said = prose(compose(result, "en"), "Conclusion")
    assert "capacity is sufficient" in said and "may be nearer to its limit" in said


def test_a_saturation_from_less_than_an_hour_says_that_it_is_an_estimate():
    document = compose(analyze(cars([300]), site={"road": DIVIDED}), "en")
    assert all("only an estimate" in prose(document, chapter) for chapter in ("Summary", "Conclusion"))


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_roundabouts_two_counts_do_not_contradict_each_other(lang):
    jammed = turns({arm: [tuple(3 * count for count in row) for row in rows] for arm, rows in TURNS.items()})
    whole = counts([(750, 40, 1770)] * 4, "all", first_minute=420).drop(columns="date")
    result = analyze(jammed, whole, site={"roundabout": RING})
    text = re.sub(r"<.*?>", " ", page_html(compose(result, lang))) + " ".join(
        each.text(lang) for each in result.findings
    )
    assert not re.search(
        "100–100|two-way|both directions|dua arah|kedua arah|no capacity by the manual|pedoman tidak dihitung", text
    )
    assert {"en": "a separate count at 1.3 and 0.5", "id": "cacahan tersendiri dengan emp 1,3 dan 0,5"}[lang] in text
    assert "100%" in result.findings[0].text(lang)


@pytest.mark.parametrize(
    "study",
    [
        pytest.param(lambda: analyze(cars([0, 0, 0, 0]), site={"road": ROAD}), id="an empty road"),
        pytest.param(
            lambda: analyze(cars([5]).assign(coverage=0.02, speed_kmh=30), site={"road": ROAD}), id="a short clip"
        ),
        pytest.param(lambda: analyze(cars([np.nan, 4]).assign(MC=[1, np.nan])), id="no complete count"),
        pytest.param(
            lambda: analyze(cars([10, 20, 30, 40]).assign(speed_kmh=[30, 35, 40, 45]), models=["bell"]),
            id="speed rises with density",
        ),
        pytest.param(
            lambda: analyze(two_ways().drop(columns=["date", "start", "end", "speed_kmh"]), peak="clock"), id="no times"
        ),
        pytest.param(
            lambda: analyze(turns(TURNS).assign(coverage=0.1), site={"roundabout": RING}), id="no usable turns"
        ),
        pytest.param(lambda: analyze(turns(TURNS), site={"roundabout": {"arms": list("ABCD")}}), id="no geometry"),
        pytest.param(lambda: analyze(turns(TURNS), site={"junction": {"arms": list("ABCD")}}), id="only arms"),
        pytest.param(
            lambda: analyze(cars([9] * 4, direction="both"), site={"road": DIVIDED}), id="a divided road's total"
        ),
    ],
)
def test_thin_data_give_a_whole_report(study, tmp_path):
    page = write_report(study(), tmp_path).read_text("utf-8")
    assert '<p class="numbered">' in page
    assert not re.search(r"\b(nan|None|inf)\b| – ?(pcu|km|%|s/)", re.sub(r"(?s)<style>.*?</style>|<.*?>", " ", page))
