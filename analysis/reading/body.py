"""Which rows below a heading are data, and which are totals or notes."""

import re
from dataclasses import dataclass, field

from analysis.base.classes import CLASSES
from analysis.base.errors import InputError
from analysis.base.wording import note
from analysis.reading import cells
from analysis.reading.blocks import Block, Row
from analysis.reading.grid import cell_at
from analysis.reading.headings import Column
from analysis.reading.own_rows import is_own_row
from analysis.reading.totals import RunningTotals, figure
from analysis.reading.vocabulary import MEASURES, NAME_COLUMNS, NOT_READ, UNKNOWN, WHEN_COLUMNS

_SUM = r"(grand |sub[ -]?)?(totals?|jumlah|jml|sum)\b|Σ"
_TOTAL = re.compile(_SUM, re.IGNORECASE)
_SUMMARY = re.compile(rf"{_SUM}|(rata[ -]?rata|rerata|average|mean|maks(imum)?|max(imum)?|min(imum)?|emp|ekr)\b", re.I)


@dataclass
class Body:
    data: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)  # that add up
    wrong_totals: list[Row] = field(default_factory=list)
    summaries: list[Row] = field(default_factory=list)  # means, maxima and the like, which say that they are
    others: list[Row] = field(default_factory=list)


def sort_rows(block: Block, columns: list[Column]) -> Body:
    def positions(*names: str) -> list[int]:
        return [column.position for column in columns if column.name in names]

    measures, counts, when = positions(*MEASURES), positions(*CLASSES, "count"), positions(*WHEN_COLUMNS)
    clocks = positions("start", "time")
    labels = when + [at for at in positions(*NOT_READ) if at < min(measures)]
    names = positions(*NAME_COLUMNS) + (positions("vehicle_class") if counts else [])
    unread = positions(UNKNOWN, *NAME_COLUMNS, "vehicle_class", *WHEN_COLUMNS)
    classes = positions("vehicle_class")
    continues = bool(positions("vehicle_class", *NAME_COLUMNS))
    body, running = Body(), RunningTotals(len(counts))
    width = max(column.position for column in columns if column.levels or column.name not in NOT_READ) + 1
    for row in block.body:
        texts = [str(cell_at(row.cells, at)) for at in range(width)]
        label = next((texts[at] for at in labels if _SUMMARY.match(texts[at])), "")
        label = label or next((texts[at] for at in names if _SUMMARY.fullmatch(texts[at])), "")
        figures = [figure(cell_at(row.cells, at)) for at in counts]
        is_untimed = bool(clocks) and not any(re.search(r"\d", texts[at]) for at in clocks)
        is_named = continues and any(texts[at] for at in names)
        if is_own_row(block.grid, row.cells) and len(row.cells) <= width:
            body.data.append(row)
            running.add(figures)
        elif texts[0].startswith("#") and 0 not in names:
            body.others.append(row)
        elif (label or (is_untimed and not is_named)) and running.rows_summed(figures) > (0 if label else 1):
            has_more = any(cells.is_number(cell_at(row.cells, at)) for at in unread)
            (body.summaries if has_more else body.totals).append(row)
        elif label:
            (body.wrong_totals if counts and _TOTAL.fullmatch(label) else body.summaries).append(row)
        elif (is_untimed and any(texts[at] for at in clocks)) or not _is_data(texts, measures, when, classes):
            body.others.append(row)
        elif block.grid.delimiter == "," and len(row.cells) > width and cells.is_number(row.cells[width]):
            raise InputError(note("too-many-cells", source=block.grid.name, row=row.number))
        else:
            body.data.append(row)
            running.add(figures)
    return body


def _is_data(texts: list[str], measures: list[int], when: list[int], classes: list[int]) -> bool:
    """An interval with nothing counted is still an interval, but a footnote or a signature is not."""
    if any(re.search(r"\d", texts[at]) for at in measures) or any(texts[at] for at in classes):
        return True
    return any(cells.is_time(texts[at]) or re.fullmatch(r"\d+[:.]\d\d?[-–\d:. ]*", texts[at]) for at in when)
