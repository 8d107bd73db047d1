import os
import shutil
import subprocess

import pytest


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Converts files into a new folder, and returns their paths there."""
    if not shutil.which("soffice") and not os.environ.get("CI"):
        pytest.skip("LibreOffice is not installed")
    profile = tmp_path_factory.mktemp("libreoffice").as_uri()

    def convert(paths, ending):
        out = tmp_path_factory.mktemp("converted")
        command = ["soffice", f"-env:UserInstallation={profile}", "--headless", "--convert-to", ending, "--outdir", out]
        subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
        return [out / path.with_suffix(f".{ending}").name for path in paths]

    return convert
