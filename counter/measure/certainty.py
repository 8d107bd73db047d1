"""How far a track can be trusted to be a road user."""

import math

from counter.tracking.track import Track

MIN_DETECTIONS = 3
MIN_BEST_SCORE = 0.4  # a false track may last, but is never this sure
AMPLE_EVIDENCE = 15.0
# In log odds, rounded from a logistic fit to the real clips' tracks. A track that has jumped from one vehicle to
# another across the median is faint and runs against the traffic. A rider who goes the wrong way is plain to see.
BASE, EVIDENCE_SAY, SCORE_SAY, TRAFFIC_SAY = -3.0, 1.8, 4.0, 3.0
DOUBTFUL = 0.8


def presence(track: Track) -> float:
    """From 0 for a false track to 1."""
    if len(track.detections) < MIN_DETECTIONS or track.detections.scores.max() < MIN_BEST_SCORE:
        return 0
    log_odds = BASE + EVIDENCE_SAY * math.log(min(track.evidence, AMPLE_EVIDENCE))
    log_odds += SCORE_SAY * track.evidence / len(track.detections) + TRAFFIC_SAY * track.with_traffic
    return 1 / (1 + math.exp(-log_odds))
