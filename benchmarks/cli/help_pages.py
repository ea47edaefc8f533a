"""Help in plain text, with the commands and the flags in groups.

Typer's own groups come with boxes, and with a markup that would take `[LABEL=]` for a tag.
"""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperGroup


class GroupedCommands(TyperGroup):
    """Lists each command under its `rich_help_panel`, with the whole of its summary."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Write a section for each group."""
        commands: dict[str, Any] = dict(self.commands)
        rows = [
            (command.rich_help_panel, name, command.help.partition("\n")[0])
            for name, command in commands.items()
        ]
        _write_sections(formatter, rows)


class GroupedFlags(TyperCommand):
    """Lists each flag under its `rich_help_panel`, after the command's own."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write a section for each group."""
        rows = []
        for parameter in self.get_params(ctx):
            own = "Arguments" if parameter.param_type_name == "argument" else "Options"
            if record := parameter.get_help_record(ctx):
                rows.append((getattr(parameter, "rich_help_panel", None) or own, *record))
        _write_sections(formatter, rows)


def _write_sections(formatter: Any, rows: Iterable[tuple[str, str, str]]) -> None:
    sections: dict[str, list[tuple[str, str]]] = {}
    for title, term, text in rows:
        sections.setdefault(title, []).append((term, text))
    for title, entries in sections.items():
        with formatter.section(title):
            formatter.write_dl(entries)
