"""Drawing minutes at random for a person to tally blind."""

import random
from collections.abc import Iterator

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.survey.anchors import DrawnLine, classes_of
from counter.survey.tallies import Counts, LocatedTally, Tally, TallyLocator
from counter.video import spans

MINUTE_S = 60
SHORTEST_S = 5
Tallies = tuple[Tally, ...]


def minutes_of(footage: list[spans.Span]) -> Iterator[spans.Span]:
    """The footage cut at each minute of the clock. Where it begins or ends, a minute is shorter."""
    for start_s, end_s in footage:
        for minute in range(int(start_s // MINUTE_S), int(end_s // MINUTE_S) + 1):
            span = max(start_s, minute * MINUTE_S), min(end_s, (minute + 1) * MINUTE_S)
            if span[1] - span[0] >= SHORTEST_S:
                yield span


def waiting(tallies: Tallies, locator: TallyLocator) -> LocatedTally | None:
    """The minute that is drawn and not yet tallied. It stays until it is, so nobody draws until an easy one comes."""
    return next(iter(locator.placed(tuple(t for t in tallies if t.counts is None and not t.discarded))), None)


def with_drawn(tallies: Tallies, locator: TallyLocator, line_name: str, direction: str, lots: random.Random) -> Tallies:
    """Every minute of this line and direction that was not drawn before has the same chance."""
    if waiting(tallies, locator):
        return tallies
    line, way = locator.anchors.stream(line_name, direction)
    ours = [s for s in locator.placed(tallies) if (s.line.name, s.direction) == (line_name, direction)]
    left = list(minutes_of(spans.subtract(locator.footage, [(s.start_s, s.end_s) for s in ours])))
    if not left:
        raise InputError(note("no-minute-left", line=line_name, direction=direction))
    start_s, end_s = lots.choice(left)
    drawn = Tally(
        at=locator.anchors.moment(start_s),
        duration_s=end_s - start_s,
        footage_s=end_s - start_s,
        line=DrawnLine.of(line),
        way=way,
        drawn_from_s=round(locator.total_footage_s, 3),
    )
    return (*tallies, drawn)


def with_counts(tallies: Tallies, number: int, counts: Counts) -> Tallies:
    """Once only: after that the person has seen the program's count, and is no longer blind."""
    if _numbered(tallies, number).counts is not None or tallies[number].discarded:
        raise InputError(note("minute-done"))
    if set(counts) != set(classes := classes_of(tallies[number].way)):
        raise InputError(note("minute-incomplete", classes=", ".join(classes)))
    return _changed(tallies, number, counts=counts)


def with_discarded(tallies: Tallies, number: int) -> Tallies:
    """It stays in the file, and a warning reports it, since leaving out hard minutes flatters the result."""
    return _changed(tallies, number, discarded=True)


def _numbered(tallies: Tallies, number: int) -> Tally:
    if not 0 <= number < len(tallies):
        raise InputError(note("no-such-minute"))
    return tallies[number]


def _changed(tallies: Tallies, number: int, **change: object) -> Tallies:
    return (*tallies[:number], _numbered(tallies, number).model_copy(update=change), *tallies[number + 1 :])
