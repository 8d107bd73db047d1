"""Options that several commands share."""

import glob
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from analysis.base.errors import InputError
from analysis.base.wording import note

AUTO_LINE = "auto"
SHELL_EXPANDS = os.name != "nt"


def expanded(path: Path) -> list[Path]:
    """What ~, %NAME%, * and ? stand for, which Windows leaves to the program. Brackets stay: recorders use them."""
    if SHELL_EXPANDS or os.path.lexists(path):
        return [path]
    text = os.path.expandvars(os.path.expanduser(path))  # noqa: PTH111  (Path.expanduser fails on a name such as ~a.mp4)
    return [Path(match) for match in sorted(glob.glob(text.replace("[", "[[]"), recursive=True)) or [text]]  # noqa: PTH207


class _AnyPath(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(str(super().convert(value, param, ctx)))
        if param and param.nargs != 1:
            return path
        if len(matches := expanded(path)) > 1:
            raise InputError(note("several-matches", count=len(matches)), at=value)
        return matches[0]


ANY_PATH = _AnyPath(readable=False)  # our own checks name the cause better


class _Amount(click.ParamType):
    """A number above zero, with a decimal point or comma."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if not re.fullmatch(r"\d{1,6}(\.\d+|,\d\d?)?", str(value).strip()) or not float(str(value).replace(",", ".")):
            raise InputError(note("not-an-amount", option=param.opts[0] if param else "", given=value))
        return float(str(value).replace(",", "."))


AMOUNT = _Amount()


def _device(ctx: click.Context, param: click.Parameter, value: str) -> str:
    if not re.fullmatch(r"auto|cpu|mps|(gpu|cuda)(:\d+)?|\d+", value.lower()):
        raise InputError(note("unknown-device", given=value))
    return value.lower()


def _together(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


device_option = click.option("--device", default="auto", callback=_device, metavar="NAME")
model_options = _together(click.option("--model", type=ANY_PATH), device_option)
page_options = _together(
    click.option("--no-browser", is_flag=True), click.option("--port", type=click.IntRange(0, 65535), default=0)
)
footage_option = click.option("--footage", type=ANY_PATH, metavar="DIR")
fps_option = click.option("--fps", type=AMOUNT)
survey_options = _together(
    click.option("--line", "lines", multiple=True, is_flag=False, flag_value=AUTO_LINE, metavar="[X1,Y1,X2,Y2]"),
    click.option("--site", type=ANY_PATH),
    click.option("--trap", "trap_m", type=AMOUNT, metavar="METRES"),
    click.option("--self-calibrate", is_flag=True),
    click.option("--speed-limit", "speed_limit_kmh", type=AMOUNT, metavar="KMH"),
    click.option("--interval", default="15", metavar="MINUTES"),
    click.option("--accurate", is_flag=True),
    click.option("--replace", is_flag=True),
    click.option("--excel-id", "indonesian_excel", is_flag=True),
    click.option("--workers", type=click.IntRange(1, 256), metavar="N"),
    click.option("--timezone", metavar="ZONE"),
    fps_option,
    click.option("--speed-up", type=AMOUNT, default="1", metavar="FACTOR"),
    model_options,
)


def parse_lines(texts: Sequence[str]) -> list[tuple[float, ...]]:
    """The coordinates of each --line; none for a bare one."""
    if AUTO_LINE in texts:
        if len(texts) > 1:
            raise InputError(note("bare-line-alone"))
        return []
    lines = []
    for text in texts:
        words = re.split(r"[,;\s()\[\]]+", text.strip(" ()[]"))
        if len(words) != 4 or not all(re.fullmatch(r"-?\d+(\.\d+)?", word) for word in words):
            raise InputError(note("bad-line", text=text))
        lines.append(tuple(map(float, words)))
    return lines
