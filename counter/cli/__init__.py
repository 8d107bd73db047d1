"""The `count` command. Commands import what they need when they run, so that `--help` answers at once."""

import atexit
import gc
import importlib
import io
import itertools
import os
import re
import sys

import click

from analysis.base.errors import InputError
from analysis.base.language import system_language
from analysis.base.wording import LANGUAGES, Note, note
from counter.cli.command import EXIT_BAD_INPUT, EXIT_INTERRUPTED, EXIT_UNFORESEEN, Language, usage_fault, write_help
from counter.system import events
from counter.system.window_wording import WindowWording

COMMANDS = ("app", "video", "sample", "setup", "batch", "review", "check", "analyze", "frames", "train")


class _Commands(click.Group):
    """Each command is the `command` of the module of its name. Without a command's name, `video` is meant."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        lang_words = 2 if args[:1] == ["--lang"] else sum(word.startswith("--lang=") for word in args[:1])
        lang, args = args[:lang_words], args[lang_words:]  # it may come before the command's name
        if args and args[0] not in (*COMMANDS, "-h", "--help", "--version"):
            args = ["video", *args]
        if args and args[0] in COMMANDS:
            args = [args[0], *lang, *args[1:]]
        # A line that starts left of the picture would be taken for an option, and get a message beside the point.
        args = [f" {word}" if re.match(r"-\d+(\.\d+)?,", word) else word for word in args]
        return super().parse_args(ctx, args)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_help(self, ctx, formatter)
        with formatter.section(ctx.obj.wording.say("commands")):
            formatter.write_dl([(name, ctx.obj.wording.say(f"short:{name}")) for name in COMMANDS])


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="traffic-survey")
@click.option("--lang", type=click.Choice(LANGUAGES), expose_value=False)
def count() -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    for library in ("OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):  # the cores are shared out part by part
        os.environ.setdefault(library, "1")
    atexit.register(gc.freeze)  # spares a last search of every library's objects for garbage
    _print_any_letter()
    arguments = sys.argv[1:] if arguments is None else arguments
    language = _language(arguments)

    def stop(message: Note, exit_code: int) -> None:
        wording = WindowWording(language.code) if events.is_listened_to() else language.wording
        click.echo(wording.format_field(message), err=True)
        sys.exit(exit_code)

    try:
        # On Windows, click would expand every argument as a file pattern, --camera "*cam2*" too.
        sys.exit(count.main(arguments, "count", standalone_mode=False, windows_expand_args=False, obj=language) or 0)
    except InputError as error:
        stop(note("error", cause=error.note), EXIT_BAD_INPUT)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(EXIT_BAD_INPUT)
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "count"
        stop(note("error/usage", cause=usage_fault(error), command=command), EXIT_BAD_INPUT)
    except click.Abort:
        stop(note("stopped"), EXIT_INTERRUPTED)
    except Exception as error:
        from counter.system.error_log import report_error

        stop(note("error", cause=report_error(error)), EXIT_UNFORESEEN)


def _language(arguments: list[str]) -> Language:
    """Read ahead of click, whose own complaints must be in it too."""
    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--lang=") else [word])]
    chosen = [value for flag, value in itertools.pairwise(words) if flag == "--lang" and value in LANGUAGES]
    return Language(chosen[-1], True) if chosen else Language(system_language(), False)


def _print_any_letter() -> None:
    """Windows gives redirected output an old code page, in which a name with other letters cannot be printed."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=stream.encoding if is_chosen else "utf-8", errors="backslashreplace")
