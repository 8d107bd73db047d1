"""The four vehicle classes of the Indonesian capacity manuals, the finer kinds in each, and their other names."""

from analysis.base.text import by_spelling, squeezed

MOTOR_CLASSES = ["LV", "HV", "MC"]
CLASSES = [*MOTOR_CLASSES, "UM"]
ALL_CLASSES = "all"
EVENTS = ["PED", "PSV", "EEV", "SMV"]  # of side friction: walking, stopping, entering or leaving, and slow vehicles
IN_THE_ZONE, BY_VIDEO = "inside", "video"  # an event's direction, and how it was counted
USUAL_CLASSES = {
    "car": "LV",
    "truck": "HV",
    "bus": "HV",
    "motorcycle": "MC",
    "three-wheeler": "MC",
    "bicycle": "UM",
    "rickshaw": "UM",
}
VEHICLE_KINDS = tuple(USUAL_CLASSES)
ON_FOOT, PEOPLE = "pedestrian", "person"  # a kind and a class that are never counted as vehicles

# Other names of each class and kind, in English, Indonesian and PKJI's symbols, squeezed.
_SYNONYMS = {
    "LV": "lv kr mp lightvehicle lightvehicles kendaraanringan kendringan ringan mobilpenumpang",
    "HV": "hv kb heavy heavyvehicle heavyvehicles heavies kendaraanberat kendberat berat",
    "MC": "mc sm km",
    "UM": "um ktb unmotorised unmotorized kendaraantakbermotor kendaraantidakbermotor takbermotor tidakbermotor",
    PEOPLE: "person rider",  # COCO's `person` may be on foot or riding
    "car": "car cars mobil light",
    "truck": "truck lorry lorries truk",
    "bus": "bus bis",
    "motorcycle": "motorcycle motorcycles motorbike motor sepedamotor spdmotor rodadua roda2",
    "three-wheeler": "threewheeler mc3 rodatiga roda3",
    "bicycle": "bicycle sepeda",
    "rickshaw": "rickshaw um3",
    ON_FOOT: "pedestrian ped pejalankaki",
}
# Each of these is only a part of its class or kind.
_MEMBERS = {
    "HV": "ks kendaraansedang mhv lb lt kbm",
    "car": "sedan jeep jip suv mpv stationwagon mobilpribadi passengercar privatecar taksi taxi van pickup pikup pikap "
    "mobilbox mobilhantaran minibus mikrobis mikrobus mikrolet angkot angkutankota mpu opelet oplet trukkecil "
    "mikrotruk microtruck combi kombi smalltruck publictransport",
    "truck": "tb trukbesar trukberat truksedang truk2as truk3as truk2sumbu truk3sumbu trukgandeng truktangki tronton "
    "trailer semitrailer kontainer truck2axle truck3axle mediumtruck largetruck heavytruck hgv",
    "bus": "bb busbesar bussedang buskecil bisbesar bissedang biskecil mediumbus largebus coach",
    "motorcycle": "skuter sekuter scooter moped ojek",
    "three-wheeler": "autorickshaw bajaj bentor becakmotor becakmesin",
    "rickshaw": "becak becakkayuh cart gerobak delman andong dokar",
}
_WHOLE, _PARTS = by_spelling(_SYNONYMS), by_spelling(_MEMBERS)
_SINGULAR = _WHOLE | _PARTS
_MEANINGS = {
    spelling + ("es" if spelling.endswith(("s", "ch")) else "s"): name
    for spelling, name in _SINGULAR.items()
    if len(spelling) > 2
} | _SINGULAR


def class_named(text: object) -> str | None:
    """One of CLASSES, or PEOPLE, for a heading or for a label of a model or a dataset."""
    meaning = _MEANINGS.get(squeezed(text))
    return PEOPLE if meaning == ON_FOOT else USUAL_CLASSES.get(meaning or "", meaning)


def kind_named(text: object) -> str | None:
    """One of VEHICLE_KINDS, or ON_FOOT, if the name stands for just one kind."""
    meaning = _MEANINGS.get(squeezed(text))
    return "car" if meaning == "LV" else meaning if meaning in (*VEHICLE_KINDS, ON_FOOT) else None


def is_whole_class(text: object) -> bool:
    return _WHOLE.get(squeezed(text)) in CLASSES


def is_whole_kind(text: object) -> bool:
    return squeezed(text) in _WHOLE and kind_named(text) is not None
