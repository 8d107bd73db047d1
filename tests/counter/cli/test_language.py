"""In Indonesian, nothing that a user reads is English, and nothing that a program reads changes."""

import html
import re
import shutil

import click
import pytest

from analysis.base.wording import sentences_of
from counter.cli import COMMANDS, count
from counter.cli.command import option_help_key
from tests.counter.archive.footage import LINE_TEXT, files_in, record, traffic

ENGLISH = re.compile(
    r"\b(the|is|are|of|and|not|with|no|for|Error|Warning|Usage|Options|Files|line|down|up|vehicles|footage|left)\b"
)


def english_in(text):
    return ENGLISH.findall(re.sub(r"--[\w-]+|\S*[/\\]\S*", "", text))


def text_of(page):
    return html.unescape(re.sub(r"(?s)<style>.*?</style>|<.*?>", " ", page.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_has_its_help(name, run_count):
    command = count.get_command(click.Context(count), name)
    assert all(sentences_of(option_help_key(command, p)) for p in command.params if isinstance(p, click.Option))
    code, output, _ = run_count(name, "--help", "--lang", "id")
    assert code == 0 and output.startswith("Cara pakai:") and not english_in(output)


@pytest.mark.parametrize(("arguments", "cause"), [
    ("--lang id", "Perintah:"),
    ("--lang id gone.mp4 --line", "gone.mp4: berkas ini tidak ada"),
    ("--lang=id batch gone --line 1,2,3,4", "gone: folder ini tidak ada"),
    ("a.mp4 --lang id --lien", "Tidak ada opsi --lien. Mungkin maksudnya"),
    ("a.mp4 --lang id --workers many", "--workers harus berupa bilangan bulat dari 1 sampai 256"),
    ("a.mp4 --lang id --out", "--out memerlukan nilai"),
    ("my video.mp4 --lang id --line", "tanda petik"),
    ("review --lang id", "belum diberikan"),
    ("analyze --lang id --example --fit best", "harus linear atau nonlinear"),
    ("analyze --lang id --example --min-coverage 2", "min_coverage berisi 2.0: harus paling banyak 1"),
])  # fmt: skip
def test_a_mistake_is_told_in_indonesian(arguments, cause, run_count):
    code, _, error = run_count(*arguments.split())
    assert code == 2 and cause in error and not english_in(error)


def test_the_system_sets_the_language_unless_one_is_given(run_count, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "id_ID")
    assert run_count("gone.mp4", "--line")[2].startswith("Galat: ")
    assert run_count("gone.mp4", "--line", "--lang", "en")[2].startswith("Error: ")


def test_a_batch_and_its_report_are_wholly_indonesian(tmp_path, run_count):
    disk, english, out = tmp_path / "disk", tmp_path / "en", tmp_path / "id"
    record(disk / "20260302_060000.mp4", traffic(9, 13) + [picture * 0 for picture in traffic(9, 13)])
    (disk / "20260302_060020.mp4").write_bytes(b"broken")
    batch = ("batch", disk, "--line", LINE_TEXT, "--interval", "5s", "--workers", 1)
    assert run_count(*batch, "--out", english)[0] == 3
    shutil.copytree(english / "detections", out / "detections")
    code, output, error = run_count(*batch, "--out", out, "--lang", "id")
    assert code == 3 and "ke bawah" in output and "gambar gelap total" in error
    assert not english_in(" ".join([output, error, text_of(out / "summary.html"), *files_in(out)["note"]]))
    for name in ("counts.csv", "vehicles.csv", "survey.json"):
        assert (out / name).read_bytes() == (english / name).read_bytes()
    assert files_in(out).drop(columns="note").equals(files_in(english).drop(columns="note"))
    assert (out / "preview.jpg").read_bytes() != (english / "preview.jpg").read_bytes()
    code, output, error = run_count("analyze", english, "--lang", "id")
    assert code == 0 and "Dari penghitungan: Selama 00:00:04" in error
    assert not english_in(" ".join([output, error, text_of(english / "report.html")]))
