"""Sets of time intervals, as sorted lists of (start, end) in seconds."""

import bisect
from collections.abc import Iterable, Sequence

Span = tuple[float, float]


def union(spans: Iterable[Span], bridge_s: float = 0) -> list[Span]:
    """Join spans that overlap, or lie no more than `bridge_s` apart."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1] + bridge_s:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif end > start:
            joined.append((start, end))
    return joined


def add_latest(ordered: list[Span], span: Span, bridge_s: float) -> None:
    """In place, and joined to the last if it lies no more than `bridge_s` after that."""
    ordered[-1:] = union([*ordered[-1:], span], bridge_s)


def subtract(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    left, cuts = [], union(holes)
    for start, end in union(spans):
        for hole_start, hole_end in cuts:
            if hole_start < end and hole_end > start:
                left.append((start, hole_start))
                start = hole_end
        left.append((start, end))
    return [(start, end) for start, end in left if end > start]


def clipped(ordered: Sequence[Span], to: Span) -> list[Span]:
    """What lies within `to` of spans that are in order and do not overlap."""
    first = bisect.bisect_right(ordered, to[0], key=lambda span: span[1])
    last = bisect.bisect_left(ordered, to[1], key=lambda span: span[0])
    return [(max(start, to[0]), min(end, to[1])) for start, end in ordered[first:last]]


def intersection(spans: Iterable[Span], others: Iterable[Span]) -> list[Span]:
    ordered = union(spans)
    return [span for other in union(others) for span in clipped(ordered, other)]


def shifted(spans: Iterable[Span], by_s: float) -> list[Span]:
    return [(start + by_s, end + by_s) for start, end in spans]


def total_s(spans: Iterable[Span]) -> float:
    return sum(end - start for start, end in spans)
