"""What programs may rely on, one fact a line. Run at each release, it prints what to append to interface.txt."""

import dataclasses
import inspect
from pathlib import Path

import click

import analysis
import calibration
import counter
from analysis.base.record import SurveyWarning
from analysis.base.wording import Note
from analysis.site.keys import Options
from counter.cli import count
from counter.progress import Progress
from counter.run.forecast import Forecast
from counter.run.request import Request


def _arguments(name, function):
    yield name
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        way = "by name" if argument.kind in (argument.KEYWORD_ONLY, argument.VAR_KEYWORD) else f"in place {place}"
        yield f"{name} takes {argument.name} {way}"
        if argument.default is not argument.empty:
            yield f"{name} does without {argument.name}"


def _python(package):
    for word in package.__all__:
        name, thing = f"{package.__name__}.{word}", getattr(package, word)
        yield from _arguments(name, thing) if inspect.isfunction(thing) else [name]
        if dataclasses.is_dataclass(thing):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
            for member, value in inspect.getmembers(thing):
                if not member.startswith("_"):
                    yield from (
                        _arguments(f"{name}.{member}", value) if inspect.isroutine(value) else [f"{name}.{member}"]
                    )


def _hidden():
    """What `**options` takes, and what is returned without being exported."""
    for function in ("count_archive", "plan_archive"):
        for option in dataclasses.fields(Request)[4:]:
            yield f"counter.{function} takes the option {option.name}"
    yield from (f"analysis.analyze takes the option {name}" for name in Options.model_fields)
    for name, kind in {
        "a forecast": Forecast,
        "a survey's warning": SurveyWarning,
        "an analysis's warning": Note,
    }.items():
        yield from (f"{name} has {field.name}" for field in dataclasses.fields(kind))
    yield from _arguments("an analysis's warning.text", Note.text)
    for name, method in inspect.getmembers(Progress, inspect.isfunction):
        yield from _arguments(f"progress.{name}", method)


def _commands():
    context = click.Context(count)
    for name in count.list_commands(context):
        for option in count.get_command(context, name).params:
            for flag in (*option.opts, *option.secondary_opts):
                yield f"count {name} {flag}"
                yield from (f"count {name} {flag} {choice}" for choice in getattr(option.type, "choices", ()))


def interface():
    exported = (fact for package in (analysis, calibration, counter) for fact in _python(package))
    return {*_commands(), *_hidden(), *exported}


if __name__ == "__main__":
    known = Path(__file__).with_name("interface.txt").read_text().splitlines()
    print(*sorted(interface() - set(known)), sep="\n")
