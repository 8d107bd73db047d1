"""The four vehicle classes of the Indonesian capacity manuals, the finer kinds in each, and their other names."""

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

_KIND_NAMES = {
    "car": ("lv", "kr", "mp", "car", "van", "pickup", "minibus", "angkot", "mobil"),
    "truck": ("truck", "lorry", "truk", "tb"),
    "bus": ("bus", "bis", "bb"),
    "motorcycle": ("motorcycle", "motorbike", "motor", "sepeda motor"),
    "three-wheeler": ("three wheeler", "mc3", "auto rickshaw", "bajaj", "bentor", "becak motor"),
    "bicycle": ("bicycle", "sepeda"),
    "rickshaw": ("rickshaw", "um3", "becak", "cart", "gerobak"),
    "pedestrian": ("pedestrian", "ped", "pejalan kaki"),
}
# These leave the kind open. COCO's `person` may be on foot or riding.
_CLASS_NAMES = {HV: ("hv", "kb", "ks"), MC: ("mc", "sm"), UM: ("um", "ktb"), PERSON: ("person", "rider")}


def _plain(name: str) -> str:
    return name.strip().lower().replace("_", " ").replace("-", " ")


def kind_of(name: str) -> str | None:
    """The kind that a model's or dataset's class name stands for, if it stands for just one."""
    return next((kind for kind, names in _KIND_NAMES.items() if _plain(name) in names), None)


def class_of(name: str) -> int | None:
    """Our class (or PERSON) for a model's or dataset's class name; None for anything else."""
    if kind := kind_of(name):
        return CLASS_OF_KIND[kind]
    return next((index for index, names in _CLASS_NAMES.items() if _plain(name) in names), None)
