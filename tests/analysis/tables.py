"""Small tables for tests."""

import pandas as pd

ROAD = {
    "type": "2/2UD",
    "width_m": 7,
    "edge": "shoulder",
    "edge_width_m": 1,
    "side_friction": "M",
    "city_population": 700_000,
}


def counts(rows, direction="north", minutes=15, first_minute=360, **columns):
    """Consecutive intervals from rows of LV, HV, MC."""
    edges = [
        f"{m // 60:02d}:{m % 60:02d}" for m in range(first_minute, first_minute + minutes * len(rows) + 1, minutes)
    ]
    table = pd.DataFrame(rows, columns=["LV", "HV", "MC"])
    return table.assign(
        **{"date": "2026-03-02", "start": edges[:-1], "end": edges[1:], "direction": direction} | columns
    )


def cars(numbers, **columns):
    return counts([(number, 0, 0) for number in numbers], **columns)


def codes(result):
    """The codes of the warnings, each of which must also read as a sentence in both languages."""
    assert all(note.text("id") != str(note) for note in (*result.warnings, *result.findings))
    return {warning.code for warning in result.warnings}


RING = {
    "arms": list("ABCD"),
    "entry_width_m": 7,
    "circulating_width_m": 9,
    "weaving_width_m": 9,
    "weaving_length_m": 31,
    "city_population": 700_000,
    "environment": "commercial",
    "side_friction": "medium",
}


def turns(movements):
    """One hour, from each arm's LV, HV, MC for left, straight on, right and U-turn."""
    named = [zip(("LT", "ST", "RT", "UT"), rows, strict=False) for rows in movements.values()]
    rows = [
        ("07.00-08.00", arm, turn, *row) for arm, pairs in zip(movements, named, strict=True) for turn, row in pairs
    ]
    return pd.DataFrame(rows, columns=["time", "from_arm", "movement", "LV", "HV", "MC"])
