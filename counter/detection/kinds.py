"""The four vehicle classes of the Indonesian capacity manuals, the finer kinds in each, and their other names."""

import numpy as np

CLASSES = ("LV", "HV", "MC", "UM")
LV, HV, MC, UM = range(len(CLASSES))
PERSON = len(CLASSES)  # never counted

CLASS_OF_KIND = {
    "car": LV,
    "truck": HV,
    "bus": HV,
    "motorcycle": MC,
    "three-wheeler": MC,
    "bicycle": UM,
    "rickshaw": UM,
    "pedestrian": PERSON,
}
KINDS = tuple(CLASS_OF_KIND)
VEHICLE_KINDS, PEDESTRIAN = KINDS[:-1], KINDS.index("pedestrian")
USUAL_CLASSES = {kind: CLASSES[CLASS_OF_KIND[kind]] for kind in VEHICLE_KINDS}
IS_IN_CLASS = np.array([[ours == wanted for wanted in range(PERSON + 1)] for ours in CLASS_OF_KIND.values()])

_KIND_NAMES = {
    "car": ("lv", "kr", "mp", "car", "mobil"),
    "truck": ("truck", "lorry", "truk"),
    "bus": ("bus", "bis"),
    "motorcycle": ("motorcycle", "motorbike", "motor", "sepeda motor"),
    "three-wheeler": ("three wheeler", "mc3", "roda tiga"),
    "bicycle": ("bicycle", "sepeda"),
    "rickshaw": ("rickshaw", "um3"),
    "pedestrian": ("pedestrian", "ped", "pejalan kaki"),
}
# Each of these is only part of its kind.
_MEMBER_NAMES = {
    "car": ("van", "pickup", "minibus", "angkot"),
    "truck": ("tb",),
    "bus": ("bb",),
    "three-wheeler": ("auto rickshaw", "bajaj", "bentor", "becak motor"),
    "rickshaw": ("becak", "cart", "gerobak"),
}
# These leave the kind open. COCO's `person` may be on foot or riding.
_CLASS_NAMES = {HV: ("hv", "kb", "ks"), MC: ("mc", "sm"), UM: ("um", "ktb"), PERSON: ("person", "rider")}


def class_scores(scores: np.ndarray) -> np.ndarray:
    """From a score for each kind to one for each class and PERSON: that of its best kind."""
    return (scores[..., None] * IS_IN_CLASS).max(axis=-2)


def likeliest(chances: np.ndarray) -> tuple[int, str]:
    """From the chance of each kind, the likeliest class (or PERSON) and its likeliest kind, which is empty in a tie."""
    found_class = int((chances @ IS_IN_CLASS).argmax())
    within = chances * IS_IN_CLASS[:, found_class]
    return found_class, KINDS[within.argmax()] if np.count_nonzero(within == within.max()) == 1 else ""


def _plain(name: str) -> str:
    return name.strip().lower().replace("_", " ").replace("-", " ")


def kind_of(name: str) -> str | None:
    """The kind that a model's or dataset's class name stands for, if it stands for just one."""
    return next((kind for kind, names in (*_KIND_NAMES.items(), *_MEMBER_NAMES.items()) if _plain(name) in names), None)


def is_whole_kind(name: str) -> bool:
    return any(_plain(name) in names for names in _KIND_NAMES.values())


def class_of(name: str) -> int | None:
    """Our class (or PERSON) for a model's or dataset's class name; None for anything else."""
    if kind := kind_of(name):
        return CLASS_OF_KIND[kind]
    return next((index for index, names in _CLASS_NAMES.items() if _plain(name) in names), None)
