"""Flow, speed-density models and capacity by the Indonesian manuals, from tables of counts and speeds.

>>> import analysis
>>> result = analysis.analyze(analysis.EXAMPLE_TABLE, site=analysis.EXAMPLE_SITE)
>>> list(result.models["model"].unique())
['greenshields', 'greenberg', 'underwood', 'bell']
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.base.errors import AnalysisError

if TYPE_CHECKING:
    from analysis.models.fit import fit_models
    from analysis.pipeline import analyze
    from analysis.reading.tables import read_counts
    from analysis.report.folder import write_report
    from analysis.results import Analysis
    from analysis.site import ROAD_CHOICES, validate_road

EXAMPLE_TABLE = Path(__file__).parent / "example" / "counts.csv"
EXAMPLE_SITE = EXAMPLE_TABLE.with_name("site.toml")

__all__ = [
    "EXAMPLE_SITE",
    "EXAMPLE_TABLE",
    "ROAD_CHOICES",
    "Analysis",
    "AnalysisError",
    "analyze",
    "fit_models",
    "read_counts",
    "validate_road",
    "write_report",
]

# Loaded on first use, so that catching AnalysisError or checking a road does not wait for pandas.
_MODULES = {
    "Analysis": "results",
    "ROAD_CHOICES": "site",
    "analyze": "pipeline",
    "fit_models": "models.fit",
    "read_counts": "reading.tables",
    "validate_road": "site",
    "write_report": "report.folder",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
