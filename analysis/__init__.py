"""Flow, speed-density models and capacity by the Indonesian manuals, from tables of counts and speeds.

>>> import analysis
>>> result = analysis.analyze(analysis.EXAMPLE_TABLE, site=analysis.EXAMPLE_SITE)
>>> list(result.models["model"].unique())
['greenshields', 'greenberg', 'underwood', 'bell']
"""

from pathlib import Path
from typing import TYPE_CHECKING

from analysis.base.errors import AnalysisError
from analysis.base.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.models.fit import fit_models
    from analysis.pipeline import analyze
    from analysis.reading.tables import read_counts
    from analysis.report.folder import write_report
    from analysis.results import Analysis
    from analysis.site.keys import ROAD_CHOICES, validate_road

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
_EXPORTS = {
    "analysis.models.fit": "fit_models",
    "analysis.pipeline": "analyze",
    "analysis.reading.tables": "read_counts",
    "analysis.report.folder": "write_report",
    "analysis.results": "Analysis",
    "analysis.site.keys": "ROAD_CHOICES validate_road",
}


__getattr__ = lazy_exports(__name__, _EXPORTS)


def __dir__() -> list[str]:
    return __all__
