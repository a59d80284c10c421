import click

from cbnio.cli import arguments
from cbnio.cli.output import print_json
from cbnio.export import write


@click.command("convert")
@arguments.model_argument
@click.argument("output", metavar="OUT")
@arguments.to_option
@arguments.json_flag
def command(
    model_file: arguments.ModelFile, output: str, to_format: str | None, as_json: bool
) -> None:
    """Write a model in another format.

    Use - for standard input or output. `cbnio formats` lists the formats.

    \b
    Example:
      cbnio convert models/dna_damage.bnet dna_damage.sbml
      cbnio convert models/two_cycles.sbml - --to rules
    """
    (file,) = arguments.writable([output], as_json)
    arguments.refuse_to_overwrite([model_file.path], [output])
    model = model_file.read()
    renamed = write(model, file, format=to_format)
    if as_json:
        print_json({"output": output, "nodes": model.nodes, "renamed": renamed})
