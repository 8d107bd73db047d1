"""What a label can say of its box: the kind of road user, or only the class.

A dataset that says HV does not say whether bus or truck, so it must teach neither against the other.
"""

import numpy as np

from analysis.base.classes import CLASSES, kind_named
from counter.detection.kinds import CLASS_OF_KIND, KINDS, class_of

# The classes and PERSON keep their numbers. LV is the label of cars, its only kind.
LABELS = (*CLASSES, "pedestrian", "truck", "bus", "motorcycle", "three-wheeler", "bicycle", "rickshaw")
CLASS_OF_LABEL = np.array([class_of(label) for label in LABELS])
# [label, kind]: whether a box with this label may hold this kind.
ALLOWED_KINDS = np.array(
    [
        [kind_named(label) in (kind, None) and class_of(label) == CLASS_OF_KIND[kind] for kind in KINDS]
        for label in LABELS
    ]
)


def label_of(name: str) -> int | None:
    """The most exact label for a dataset's class name."""
    return LABELS.index(kind) if (kind := kind_named(name)) in LABELS else class_of(name)
