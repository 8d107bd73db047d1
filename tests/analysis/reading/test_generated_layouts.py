"""One set of counts, laid out at random. Each of its four keys may stand in a title, a heading or a column."""

import itertools
import random

import openpyxl
import pytest

from analysis import AnalysisError
from analysis.base.wording import Wording
from analysis.reading.tables import read_tables
from analysis.site.keys import Options

DATES = {"2026-03-16": "Senin, 16 Maret 2026", "2026-03-17": "17/03/2026"}
TIMES = {"07:00": "07.00-07.15", "07:15": "07.15 - 07.30", "07:30": "7:30 s/d 7:45"}
CLASS_NAMES = [
    ("LV", "HV", "MC"),
    ("KR", "KB", "SM"),
    ("Cars", "Trucks", "Motorcycles"),
    ("Mobil", "Bus", "Sepeda Motor"),
]
HEADINGS = {"date": "Tanggal", "direction": "Arah", "time": "Waktu", "class": "Jenis Kendaraan"}
STRAY = 987_654


def generated(chance):
    """The rows of each sheet by its name, and the true counts."""
    keys = {
        "date": DATES,
        "direction": {"Utara": "Utara", "Selatan": "Selatan"},
        "time": TIMES,
        "class": dict(zip(("LV", "HV", "MC"), chance.choice(CLASS_NAMES), strict=True)),
    }
    truth = {combination: chance.randrange(20, 900) for combination in itertools.product(*keys.values())}
    is_turned, is_merged, has_totals = (chance.random() < share for share in (0.2, 0.6, 0.5))
    where = {name: chance.choice(["title", "across", "down"]) for name in ("date", "direction", "class")}
    if is_turned:
        where = {name: "down" if place == "across" or name == "class" else place for name, place in where.items()}
    where["time"] = "across" if is_turned else "down"
    titles, across, down = (
        chance.sample(names := [name for name in where if where[name] == place], len(names))
        for place in ("title", "across", "down")
    )

    def each(names):
        return [dict(zip(names, values, strict=True)) for values in itertools.product(*(keys[name] for name in names))]

    def labels(items, names):
        """For each item, its texts. A merged cell has text only where it or a key before it changes."""
        for before, item in itertools.pairwise([{}, *items]):
            is_new = itertools.accumulate((item[name] != before.get(name) for name in names), max)
            yield [
                keys[name][item[name]] if new or not is_merged else "" for name, new in zip(names, is_new, strict=True)
            ]

    sheets, on_sheets = {}, chance.random() < 0.3
    for number, block in enumerate(each(titles)):
        rows = sheets.setdefault(f"Sheet{number if on_sheets else 0}", [["SURVEI LALU LINTAS"]])
        for name in titles:
            text = keys[name][block[name]]
            rows.append(chance.choice([[text], [HEADINGS[name], f": {text}"]]))
        levels = [list(level) for level in zip(*labels(each(across), across), strict=True)] or [["Jumlah"]]
        corner = chance.choice([0, len(levels) - 1])
        rows += [[HEADINGS[name] if at == corner else "" for name in down] + level for at, level in enumerate(levels)]
        figures = [
            [truth[tuple((block | row | column)[name] for name in keys)] for column in each(across)]
            for row in each(down)
        ]
        rows += [label + line for label, line in zip(labels(each(down), down), figures, strict=True)]
        rows += [["Total", *[""] * (len(down) - 1), *map(sum, zip(*figures, strict=True))]] * has_totals
        rows += [[]] * chance.randrange(2)
    return sheets, truth


def saved(sheets, folder, chance):
    if len(sheets) == 1 and chance.random() < 0.7:
        (rows,) = sheets.values()
        (path := folder / "a.csv").write_text("\n".join(";".join(map(str, row)) for row in rows))
        return path
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([cell or None for cell in row])
    book.save(path := folder / "a.xlsx")
    return path


def counts_of(tables):
    rows = tables.counts().to_dict("records")
    return {(row["date"], row["direction"], row["start"], name): row[name] for row in rows for name in CLASS_NAMES[0]}


@pytest.mark.parametrize("seed", [*range(60), 201, 304])
def test_every_layout_gives_the_same_counts_and_no_cell_is_passed_over_in_silence(tmp_path, seed):
    chance = random.Random(seed)
    sheets, truth = generated(chance)
    clean = read_tables([saved(sheets, tmp_path, random.Random(seed))], Options())
    assert counts_of(clean) == truth and clean.warnings == []

    rows = chance.choice(list(sheets.values()))
    row = chance.choice(rows)
    row += [""] * (max(map(len, rows)) + 1 - len(row))
    row[chance.choice([at for at, cell in enumerate(row) if cell == ""])] = STRAY
    try:
        stray = read_tables([saved(sheets, tmp_path, random.Random(seed))], Options())
    except AnalysisError as error:
        assert str(tmp_path) in str(error)
        return
    is_named = stray.accounts[0].text(Wording()) != clean.accounts[0].text(Wording())
    is_used = str(STRAY) in set(stray.counts()["direction"])
    assert stray.warnings or is_used or (is_named and counts_of(stray) == truth)
