"""Where the files that ship with the program are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def _bundled(folder: str, name: str) -> Path:
    """A wheel holds these files inside the package; a checkout keeps them in top-level folders."""
    installed = _PACKAGE / "data" / name
    return installed if installed.exists() else _PACKAGE.parent / folder / name


MODEL = _bundled("models", "detector.onnx")
CHECKPOINT = _bundled("models", "detector.pt")
SAMPLE_VIDEO = _bundled("videos", "sample.mp4")
SAMPLE_SITE = _bundled("videos", "sample.toml")
