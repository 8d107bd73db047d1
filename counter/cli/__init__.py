"""The `count` command. Commands import what they need when they run, so that `--help` answers at once."""

import atexit
import gc
import importlib
import io
import os
import re
import sys

import click

from counter.errors import InputError

COMMANDS = ("video", "sample", "setup", "batch", "review", "check", "analyze", "frames", "train")
EXIT_UNFORESEEN = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


class _Commands(click.Group):
    """Each command is the `command` of the module of its name. Without a command's name, `video` is meant."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*COMMANDS, "-h", "--help", "--version"):
            args = ["video", *args]
        # A line that starts left of the picture would be taken for an option, and get a message beside the point.
        args = [f" {word}" if re.match(r"-\d+(\.\d+)?,", word) else word for word in args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="traffic-survey")
def count() -> None:
    """Classified traffic counts and speeds from video, and the analysis that follows.

    \b
      count VIDEO --line                            place a line across the traffic and count
      count VIDEO --line X1,Y1,X2,Y2 --out DIR      count at your own line
      count VIDEO --line A --line B --trap METRES   time vehicles between two lines
      count VIDEO --site site.toml                  use a site drawn with `count setup`

    `count video --help` lists the options of these, such as --start, --interval and --annotate.
    """


def main(arguments: list[str] | None = None) -> None:
    for library in ("OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):  # the cores are shared out part by part
        os.environ.setdefault(library, "1")
    atexit.register(gc.freeze)  # spares a last search of every library's objects for garbage
    _print_any_letter()
    try:
        # On Windows, click would expand every argument as a file pattern, --camera "*cam2*" too.
        sys.exit(count.main(arguments, prog_name="count", standalone_mode=False, windows_expand_args=False) or 0)
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(EXIT_BAD_INPUT)
    except click.ClickException as error:
        error.show()
        sys.exit(EXIT_BAD_INPUT)
    except click.Abort:
        click.echo("Stopped. The same command goes on from here.", err=True)
        sys.exit(EXIT_INTERRUPTED)
    except Exception as error:
        from counter.system.error_log import report_error

        click.echo(f"Error: {report_error(error)}", err=True)
        sys.exit(EXIT_UNFORESEEN)


def _print_any_letter() -> None:
    """Windows gives redirected output an old code page, in which a name with other letters cannot be printed."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=stream.encoding if is_chosen else "utf-8", errors="backslashreplace")
