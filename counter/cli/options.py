"""Options that several commands share."""

import glob
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from counter.errors import InputError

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
            raise InputError(f"{value}: this names {len(matches)} files, where one is needed.")
        return matches[0]


ANY_PATH = _AnyPath(readable=False)  # our own checks name the cause better


class _Amount(click.ParamType):
    """A number above zero, with a decimal point or comma."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if not re.fullmatch(r"\d{1,6}(\.\d+|,\d\d?)?", str(value).strip()) or not float(str(value).replace(",", ".")):
            raise InputError(f"{param.opts[0] if param else 'A value'} must be a number above zero, not {value!r}.")
        return float(str(value).replace(",", "."))


AMOUNT = _Amount()


def _device(ctx: click.Context, param: click.Parameter, value: str) -> str:
    if not re.fullmatch(r"auto|cpu|mps|(gpu|cuda)(:\d+)?|\d+", value.lower()):
        raise InputError(f"--device {value!r} is unknown. Give auto, cpu, gpu, or a GPU's number as in cuda:1.")
    return value.lower()


def _together(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


device_option = click.option(
    "--device",
    default="auto",
    callback=_device,
    metavar="NAME",
    help="auto (a GPU if one is set up), cpu, gpu or cuda:N.",
)
model_options = _together(
    click.option("--model", type=ANY_PATH, help="Your own detector: an ONNX or Ultralytics .pt file."), device_option
)
footage_option = click.option(
    "--footage", type=ANY_PATH, metavar="DIR", help="Where a survey's videos are now, if they have moved."
)
fps_option = click.option(
    "--fps", type=AMOUNT, help="Frame rate of a raw H.264 or H.265 stream that does not state it."
)
survey_options = _together(
    click.option(
        "--line", "lines", multiple=True, is_flag=False, flag_value=AUTO_LINE, metavar="[X1,Y1,X2,Y2]",
        help="A counting line, in pixels from the top left. Repeat for more. Without numbers, one is placed for you.",
    ),
    click.option("--site", type=ANY_PATH, help="A site file, as `count setup` writes it."),
    click.option("--trap", "trap_m", type=AMOUNT, metavar="METRES", help="Between the two lines: gives speeds."),
    click.option("--speed-limit", "speed_limit_kmh", type=AMOUNT, metavar="KMH", help="Report the share above it."),
    click.option("--interval", default="15", metavar="MINUTES", help="Of the tables: 15 unless given. Also 30s or 1h."),
    click.option("--accurate", is_flag=True, help="Detect larger and more often. About three times as slow."),
    click.option("--replace", is_flag=True, help="Move a survey of other footage in --out aside, into earlier/."),
    click.option("--workers", type=click.IntRange(1, 256), metavar="N", help="Cores to use: all unless given."),
    fps_option,
    model_options,
)  # fmt: skip


def parse_lines(texts: Sequence[str]) -> list[tuple[float, ...]]:
    """The coordinates of each --line; none for a bare one."""
    if AUTO_LINE in texts:
        if len(texts) > 1:
            raise InputError("A --line without numbers places one line, and cannot stand beside others.")
        return []
    lines = []
    for text in texts:
        words = re.split(r"[,;\s()\[\]]+", text.strip(" ()[]"))
        if len(words) != 4 or not all(re.fullmatch(r"-?\d+(\.\d+)?", word) for word in words):
            raise InputError(f"--line {text!r}: a line is four numbers with no spaces, X1,Y1,X2,Y2.")
        lines.append(tuple(map(float, words)))
    return lines
