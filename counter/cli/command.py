"""Click's commands, with their help and their complaints taken from the catalogue."""

import re
from dataclasses import dataclass
from typing import Any

import click

from analysis.base.errors import InputError
from analysis.base.wording import LANGUAGES, Note, Wording, note, sentences_of

EXIT_UNFORESEEN, EXIT_BAD_INPUT, EXIT_FILES_LOST, EXIT_INTERRUPTED = 1, 2, 3, 130


@dataclass(frozen=True)
class Language:
    """Every command is given this. It `is_chosen` if it comes from --lang, and not from the system."""

    code: str
    is_chosen: bool

    @property
    def wording(self) -> Wording:
        return Wording(self.code)


class Command(click.Command):
    """Its help is `about:NAME` in the catalogue. That of an option is `help:NAME:OPTION`, or else `help:OPTION`."""

    allow_extra_args = True  # they are refused below, in words of ours

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.params.append(click.Option(["--lang"], type=click.Choice(LANGUAGES), expose_value=False))

    def invoke(self, ctx: click.Context) -> Any:
        if ctx.args:
            raise InputError(note("extra-arguments", words=" ".join(ctx.args)))
        return super().invoke(ctx)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_help(self, ctx, formatter)


def option_help_key(command: click.Command, option: click.Parameter) -> str:
    name = "help" if "--help" in option.opts else option.name
    own = f"help:{command.name}:{name}"
    return own if sentences_of(own) else f"help:{name}"


def write_help(command: click.Command, ctx: click.Context, formatter: click.HelpFormatter) -> None:
    wording = ctx.obj.wording
    formatter.write_usage(
        ctx.command_path, _in_words(" ".join(command.collect_usage_pieces(ctx)), wording), wording.say("usage")
    )
    with formatter.indentation():
        for paragraph in wording.say(f"about:{command.name}").split("\n\n"):
            formatter.write_paragraph()
            formatter.write_text(f"\b\n{paragraph}" if "\n" in paragraph else paragraph)  # lines stay as they are
    options = [option for option in command.get_params(ctx) if isinstance(option, click.Option)]
    rows = [
        (_in_words(record[0], wording), wording.say(option_help_key(command, option)))
        for option in options
        if (record := option.get_help_record(ctx))
    ]
    with formatter.section(wording.say("options")):
        formatter.write_dl(rows)


def _in_words(usage: str, wording: Wording) -> str:
    return re.sub(r"\b[A-Z][A-Z_]{2,}\b", lambda word: wording.term("value", word[0]), usage)


def usage_fault(error: click.UsageError) -> Note:
    """Click words its own complaints in English only."""
    if isinstance(error, click.NoSuchOption):
        meant = sorted(error.possibilities or ())
        return note("no-such-option/meant" if meant else "no-such-option", option=error.option_name, meant=meant)
    if isinstance(error, click.BadOptionUsage):
        flags = (
            option for option in (error.ctx.command.params if error.ctx else ()) if error.option_name in option.opts
        )
        takes_none = any(getattr(option, "is_flag", False) for option in flags)
        return note("value-unwanted" if takes_none else "value-missing", option=error.option_name)
    if isinstance(error, click.BadParameter) and (parameter := error.param):
        name = parameter.opts[0] if isinstance(parameter, click.Option) else parameter.human_readable_name
        if isinstance(error, click.MissingParameter):
            return note("value-missing/required", name=name)
        return note("bad-value", option=name, rule=_rule(parameter.type))
    return note("bad-usage", english=error.format_message())


def _rule(kind: click.ParamType) -> Note:
    if isinstance(kind, click.Choice):
        return note("rule:literal_error", expected=list(kind.choices))
    if isinstance(kind, click.IntRange):
        return note("rule:range", low=kind.min, high=kind.max)
    return note({click.INT: "rule:whole-number", click.FLOAT: "rule:number"}.get(kind, "rule:other"))
