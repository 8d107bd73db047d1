"""Writing the results into a folder that may hold inputs and other people's files."""

from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.files import check_replaceable, keep_aside, patiently, unwritable, write_atomically
from analysis.base.language import checked_language
from analysis.base.manifest import digest_of, read_manifest, write_manifest
from analysis.base.wording import note
from analysis.report.compose import compose
from analysis.report.page import page_html
from analysis.report.spreadsheets import csv_bytes, tables
from analysis.report.terms import ManualWording
from analysis.report.word import word_bytes
from analysis.report.workbook.book import workbook_bytes
from analysis.results import Analysis


def write_report(result: Analysis, out: str | Path, lang: str = "en", indonesian_excel: bool = False) -> Path:
    """Write the CSV files, analysis.xlsx, plots/, report.docx and report.html.

    Args:
        result: What `analyze` gave.
        out: The folder. An earlier result in it that was edited since is kept under another name.
        lang: "en" or "id". CSV columns are the same in both.
        indonesian_excel: Write CSV with semicolons and decimal commas.

    Returns:
        The path of report.html.

    Raises:
        AnalysisError: A file that no analysis wrote is in the way, or the folder cannot be written.

    >>> import tempfile, analysis
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     analysis.write_report(analysis.analyze(analysis.EXAMPLE_TABLE), folder, lang="id").name
    'report.html'
    """
    out, wording = Path(out), ManualWording(checked_language(lang), result)
    files = {
        f"{name}.csv": csv_bytes(table, wording, indonesian_excel) for name, table in tables(result, wording).items()
    }
    document = compose(result, wording.lang)
    for plot in document.plots:
        files |= {f"plots/{plot.name}.svg": plot.svg, f"plots/{plot.name}.png": plot.png}
    files["analysis.xlsx"] = workbook_bytes(result, wording)
    files["report.html"] = page_html(document).encode()
    files["report.docx"] = word_bytes(document)
    try:
        _store(out, files, result._background.inputs)
    except OSError as error:
        raise unwritable(error.filename2 or error.filename or out, error) from error
    return out / "report.html"


def _store(out: Path, files: dict[str, bytes], inputs: tuple[Path, ...]) -> None:
    earlier = read_manifest(out)
    present = [name for name in earlier | files if (out / name).exists()]
    sources = {name for name in present if any(path.exists() and path.samefile(out / name) for path in inputs)}
    if "flow.csv" in sources:  # the flow table that was read stays, and the one worked out goes beside it
        files["flow_analysed.csv"] = files.pop("flow.csv")
        present += ["flow_analysed.csv"] * (out / "flow_analysed.csv").exists()
    for name in present:
        if name in files and (name in sources or name not in earlier):
            raise InputError(note("in-the-way/input" if name in sources else "in-the-way"), at=out / name)
    check_replaceable(out / name for name in present if name not in sources)
    out.mkdir(parents=True, exist_ok=True)
    digests = {name: digest_of(content) for name, content in files.items()}
    for name in dict.fromkeys(present):
        if name in sources:
            continue
        if digest_of(patiently((out / name).read_bytes)) not in (earlier[name], digests.get(name)):
            keep_aside(out / name, "edited")
        elif name not in files:
            patiently((out / name).unlink)
    # Claimed first, so that a run which is cut short can be repeated.
    write_manifest(out, digests | earlier)
    for name, content in files.items():
        write_atomically(out / name, content)
    write_manifest(out, digests)
