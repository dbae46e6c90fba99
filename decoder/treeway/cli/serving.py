"""`treeway serve`."""

import os
from functools import partial
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError
from treeway.host.options import parse_assignments


def serve(
    models: Annotated[
        list[str],
        Argument(help="Model folders. For one trained without --raw, write en:fr=FOLDER."),
    ],
    port: Annotated[
        int, Option(min=0, max=65535, metavar="N", help="The port; 0 takes a free one.")
    ] = 5000,
    host: Annotated[str, Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    api_key: Annotated[
        str | None,
        Option(metavar="KEY", help="Require this key.", show_default="$TREEWAY_API_KEY"),
    ] = None,
    allow_origin: Annotated[
        list[str] | None, Option(metavar="URL", help="Let this site's pages call the server.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="Answer to this name, as behind a proxy.")
    ] = None,
    search: flags.Pruning = flags.Search.BEST,
    glossary: flags.Glossary = None,
    parser: flags.Parser = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    quiet: flags.Quiet = False,
) -> None:
    """Translate for other programs, in LibreTranslate's protocol, and on a small page."""
    from treeway.serving import server
    from treeway.translation.loading import load

    if glossary and len(models) > 1:
        raise TreewayError("a glossary is for one language pair; serve its model alone")
    load_model = partial(
        load,
        search=search.value,
        glossary=glossary,
        parser=parser,
        options=parse_assignments(assignments or ()),
        plugins=plugin or (),
    )
    key = os.environ.get("TREEWAY_API_KEY") if api_key is None else api_key
    with console(quiet):
        server.serve(models, load_model, host, port, key, allow_host or (), allow_origin or ())
