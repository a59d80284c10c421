import click

from cbnio.cli import arguments
from cbnio.cli.output import Page, print_json
from cbnio.formats.registry import list_formats


@click.command("formats")
@arguments.json_flag
def command(as_json: bool) -> None:
    """List the readers and writers, plugins included.

    \b
    Example:
      cbnio formats
    """
    if as_json:
        print_json(
            {
                "formats": [
                    {
                        "id": format.id,
                        "description": format.description,
                        "extensions": format.extensions,
                        "holds": format.holds,
                        "read": format.read is not None,
                        "write": format.write is not None,
                    }
                    for format in list_formats()
                ]
            }
        )
        return
    rows = [
        [
            format.id,
            format.holds,
            " ".join(verb for verb in ("read", "write") if getattr(format, verb)),
            " ".join(format.extensions),
            format.description,
        ]
        for format in list_formats()
    ]
    Page(full=True).table(["id", "holds", "can", "extensions", "description"], rows)
