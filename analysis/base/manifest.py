"""Names and digests of the files that an analysis last wrote into a folder: only those may be replaced or removed."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path

from analysis.base.files import patiently, write_atomically

MANIFEST = ".analysis-files.json"
_RESULT = re.compile(r"(plots/)?[\w-]+\.(csv|xlsx|docx|html|png|svg)")


def read_manifest(folder: Path) -> dict[str, str]:
    try:
        listed = json.loads(patiently((folder / MANIFEST).read_bytes)).items()
    except (OSError, ValueError, AttributeError):
        return {}
    return {name: digest for name, digest in listed if _RESULT.fullmatch(name)}


def write_manifest(folder: Path, digests: Mapping[str, str]) -> None:
    write_atomically(folder / MANIFEST, json.dumps(digests, indent=1))


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
