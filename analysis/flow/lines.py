"""Which counting lines to analyse. Two lines may see the same vehicles, so they are added only when asked."""

import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.reading.vocabulary import BOTH, SPAN

STREAM = ["line", "direction"]


def choose_lines(rows: pd.DataFrame, speeds: pd.DataFrame | None, wanted: list[str]) -> tuple[pd.DataFrame, list[Note]]:
    """The rows of the lines asked for; else of each direction's speed trap; else of the first line."""
    lines = list(dict.fromkeys(rows["line"]))
    if unknown := [line for line in wanted if line not in lines]:
        fault = note("unknown-line" if any(lines) else "unknown-line/none", line=unknown[0], lines=lines)
        raise InputError(fault, at=rows["source"].iloc[0])
    if wanted:
        added = [note("lines-added", lines=tuple(wanted))] if len(set(wanted)) > 1 else []
        return rows[rows["line"].isin(wanted)], added
    if len(lines) == 1:
        return rows, []
    trapped = _trap_streams(speeds, set(streams_in(rows)))
    trap_lines = {line for line, _ in trapped}
    chosen = rows[
        in_streams(rows, trapped) if len(trap_lines) > 1 else rows["line"] == next(iter(trap_lines), lines[0])
    ]
    used = tuple(dict.fromkeys(chosen["line"]))
    others = tuple(line for line in lines if line not in used)
    return chosen, [note("lines-left-out", used=used, others=others) if others else note("lines-by-trap", used=used)]


def streams_in(rows: pd.DataFrame) -> list[tuple[str, str]]:
    """Each line and direction once, in the order of the rows."""
    return list(dict.fromkeys(rows[STREAM].itertuples(index=False, name=None)))


def in_streams(rows: pd.DataFrame, streams: list[tuple[str, str]]) -> pd.Series:
    return pd.Series(pd.MultiIndex.from_frame(rows[STREAM]).isin(streams), rows.index)


def without_empty_directions(counts: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """A line across one carriageway has a second direction in name only."""
    seen = counts.groupby("direction", sort=False)[CLASSES].sum(min_count=1).sum(axis=1, min_count=1)
    empty = tuple(seen.index[seen == 0]) if (seen > 0).any() else ()
    return counts[~counts["direction"].isin(empty)], [note("direction-empty", directions=empty)] if empty else []


def added_up(rows: pd.DataFrame, keys: list[str], columns: list[str], parts: int | pd.Series) -> pd.DataFrame:
    """Rates summed per interval and key. A sum is known only where every one of its `parts` is."""
    groups = rows.groupby([*keys, *SPAN], sort=False)
    present = groups[columns].count()
    needed = parts if isinstance(parts, int) else parts.reindex(present.index.get_level_values(0)).to_numpy()
    total = groups[columns].sum().where(present.eq(needed, axis=0))
    total["coverage"] = groups["coverage"].min().where(groups.size() == needed, 0.0)
    total["flags"] = groups["flags"].agg(merged_flags) if rows["flags"].ne("").any() else ""
    return total.reset_index()


def one_row_per_direction(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    lines_per_direction = rows.groupby("direction")["line"].nunique()
    return rows if lines_per_direction.max() == 1 else added_up(rows, ["direction"], columns, lines_per_direction)


def with_both_directions(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Two directions that were surveyed at the same times also get their total."""
    directions = set(rows["direction"])
    if len(directions) != 2 or BOTH in directions or not rows.duplicated(SPAN).any():
        return rows
    return pd.concat([rows, added_up(rows, [], columns, 2).assign(direction=BOTH)], ignore_index=True)


def without_the_total(rows: pd.DataFrame) -> pd.DataFrame:
    """Those of each direction, or else those of both together, so that no vehicle stands twice."""
    each = rows[rows["direction"] != BOTH]
    return each if len(each) else rows


def merged_flags(flags: pd.Series) -> str:
    return " ".join(sorted(set(" ".join(flags).split())))


def _trap_streams(speeds: pd.DataFrame | None, counted: set[tuple[str, str]]) -> list[tuple[str, str]]:
    if speeds is None:
        return []
    timed = speeds.dropna(subset="speed_kmh").fillna({"n": 1}).groupby(STREAM, sort=False)["n"].sum()
    busiest_first = [stream for stream in timed.sort_values(ascending=False, kind="stable").index if stream in counted]
    line_of: dict[str, str] = {}
    for line, direction in busiest_first:
        line_of.setdefault(direction, line)
    return [(line, direction) for direction, line in line_of.items()]
