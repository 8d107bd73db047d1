"""The program's modules, parsed."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for package in ("analysis", "calibration", "counter")
    for path in (ROOT / package).rglob("*.py")
}
