"""`--help`, as plain text that fits the terminal. Typer's own shows Python's types, and varies by release."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any, Final

from typer import Typer
from typer.core import TyperCommand, TyperGroup

from ...terminal import columns, fold

Row = tuple[str, str]
Decorator = Callable[[Callable[..., None]], Callable[..., None]]

_LONGEST_NAME: Final = 24  # a longer one has its text on the next line
_WIDEST: Final = 100
_OF_TYPER: Final = {
    "--help": "Show this help.",
    "--install-completion": "Install Tab completion for your shell.",
    "--show-completion": "Print the completion script for your shell.",
}


def _placeholder(parameter: Any) -> str:
    name: str = parameter.metavar or parameter.opts[0].rpartition("-")[2].upper()
    return name if parameter.required or _is_option(parameter) else f"[{name}]"


def _is_option(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "option")


def _row(parameter: Any) -> Row:
    said = [_OF_TYPER.get(parameter.opts[0]) or parameter.help]
    if not _is_option(parameter):
        return _placeholder(parameter).strip("[]"), " ".join(said)
    if not parameter.is_flag and parameter.default and parameter.show_default:
        said.append(f"Default: {parameter.default}.")
    if parameter.envvar:
        said.append(f"Also read from {parameter.envvar}.")
    names = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return names if parameter.is_flag else f"{names} {_placeholder(parameter)}", " ".join(said)


def _sections(sections: dict[str, list[Row]], width: int) -> list[str]:
    names = [len(name) for rows in sections.values() for name, _ in rows]
    column = max([length for length in names if length <= _LONGEST_NAME], default=0)
    lines: list[str] = []
    for title, rows in sections.items():
        lines += ["", f"{title}:"] if rows else []
        for name, text in rows:
            lines += [f"  {name}"] if len(name) > column else []
            lines.append(fold(text, f"  {name if len(name) <= column else '':<{column}}  ", width))
    return lines


def _page(command: Any, context: Any, commands: dict[str, list[Row]]) -> str:
    width = min(columns(), _WIDEST)
    shown = [each for each in command.get_params(context) if not each.hidden]
    sections = {
        "Arguments": [_row(each) for each in shown if not _is_option(each)],
        **commands,
        "Options": [_row(each) for each in shown if _is_option(each)],
    }
    lines = [" ".join(["Usage:", context.command_path, *command.collect_usage_pieces(context)])]
    for paragraph in inspect.cleandoc(command.help).split("\n\n"):
        lines += ["", fold(" ".join(paragraph.split()), width=width)]
    examples = command.epilog.splitlines()
    title = "Examples:" if examples[1:] else "Example:"
    return "\n".join([*lines, *_sections(sections, width), "", title, *[f"  {each}" for each in examples]])


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*[_placeholder(each) for each in self.params if not _is_option(each)], "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(_page(self, ctx, {}))


class Group(TyperGroup):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["COMMAND", "[ARGUMENTS]", "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        commands: dict[str, list[Row]] = {}
        for name, command in self.commands.items():
            title = getattr(command, "rich_help_panel", None) or "Commands"
            summary = inspect.cleandoc(command.help or "").partition("\n\n")[0]
            commands.setdefault(title, []).append((name, " ".join(summary.split())))
        formatter.write(_page(self, ctx, commands))


def one_of(choices: Iterable[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}"


def commands_of(app: Typer, section: str | None = None) -> Callable[..., Decorator]:
    """A decorator for the commands of one section of the help. It takes their examples."""

    def command(*examples: str, name: str | None = None) -> Decorator:
        return app.command(name, cls=Command, rich_help_panel=section, epilog="\n".join(examples))

    return command
