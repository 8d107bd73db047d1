"""The layout that docs/architecture.md describes."""

import ast
import graphlib
from collections import Counter

from tests.source import ROOT, TREES

# Each may import only from itself and from those before it.
ORDER = """
    analysis.base analysis.manuals analysis.site analysis.reading analysis.flow analysis.models analysis.capacity
    analysis.results analysis.findings analysis.surveys
    analysis.pipeline analysis.report analysis
    calibration
    counter.bundled counter.progress counter.system counter.site counter.video counter.workers counter.health
    counter.archive counter.detection counter.tracking counter.measure counter.roadside counter.training counter.survey
    counter.drawing counter.review counter.run counter.web counter.cli counter
""".split()  # noqa: SIM905
MAY_USE_ALL_OF_THE_ANALYSIS = ("counter.run", "counter.web", "counter.cli")


def imported_by(module):
    """Imports within functions and for type checking count too."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in TREES else node.module for name in inner)


IMPORTS = [(module, other) for module in TREES for other in set(imported_by(module)) if other in TREES]


def layer(module):
    name = "calibration" if module.startswith("calibration") else ".".join(module.split(".")[:2])
    return name.removesuffix(".__main__")


def test_no_import_runs_upward():
    assert [(a, b) for a, b in IMPORTS if ORDER.index(layer(b)) > ORDER.index(layer(a))] == []


def test_no_import_runs_in_a_circle():
    sorter = graphlib.TopologicalSorter()
    for module, other in IMPORTS:
        sorter.add(module, other)
    assert len(list(sorter.static_order())) > 100


def test_counting_shares_only_the_base_with_the_analysis():
    across = {(layer(a), layer(b)) for a, b in IMPORTS if b.startswith("analysis") and not a.startswith("analysis")}
    beyond_the_base = {(a, b) for a, b in across if b != "analysis.base" and a not in MAY_USE_ALL_OF_THE_ANALYSIS}
    assert beyond_the_base <= {("counter.site", "analysis.site")}


def test_the_analysis_needs_no_video_library_and_its_base_no_pandas():
    def libraries(prefix):
        return {name.split(".")[0] for module in TREES if module.startswith(prefix) for name in imported_by(module)}

    assert libraries("analysis") & {"av", "cv2", "onnxruntime", "pandas"} == {"pandas"}
    assert not libraries("analysis.base") & {"pandas", "numpy"}


def test_the_counter_has_few_loose_modules():
    assert len(list((ROOT / "counter").glob("*.py"))) <= 4


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
