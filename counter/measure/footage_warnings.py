"""Warnings about the faults that a timeline is flagged with."""

from collections.abc import Iterator

from counter.clock import clock_text, moment_text
from counter.health.judge import FAULTS
from counter.measure.warnings import Caution
from counter.video import spans
from counter.video.timeline import Timeline


def fault_cautions(timeline: Timeline) -> Iterator[Caution]:
    for word, cause in FAULTS.items():
        if flagged := timeline.flags.get(word):
            first = moment_text(timeline.first_day, flagged[0][0]).partition(".")[0]
            when = f"from {first}" if len(flagged) == 1 else f"in {len(flagged)} stretches, the first from {first}"
            length = clock_text(max(1, round(spans.total_s(flagged))))
            advice = " Check in preview.jpg that the view counted is the one you meant." * (word == "camera-moved")
            yield Caution(word, f"For {length} {when}, {cause}. That footage is not counted.{advice}")
