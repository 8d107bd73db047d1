"""The four vehicle classes of the Indonesian capacity manuals, and what other datasets call them."""

CLASSES = ("LV", "HV", "MC", "UM")
LV, HV, MC, UM = range(len(CLASSES))
PERSON = len(CLASSES)  # never counted; a COCO model needs it to put a rider on a motorcycle

_NAMES = {
    LV: ("lv", "kr", "mp", "car", "van", "pickup", "minibus", "angkot", "mobil"),
    HV: ("hv", "kb", "ks", "bb", "tb", "bus", "truck", "lorry", "bis", "truk"),
    MC: ("mc", "sm", "motorcycle", "motorbike", "motor", "sepeda motor", "bajaj"),
    UM: ("um", "ktb", "bicycle", "becak", "cart", "sepeda", "gerobak"),
    PERSON: ("person", "pedestrian", "rider"),
}


def class_of(name: str) -> int | None:
    """Our class (or PERSON) for a model's or dataset's class name; None for anything else."""
    plain = name.strip().lower().replace("_", " ").replace("-", " ")
    return next((index for index, names in _NAMES.items() if plain in names), None)
