"""`treeway plugins`."""

from treeway.cli import flags
from treeway.cli.console import console


def plugins(plugin: flags.Plugins = None) -> None:
    """List the plugins, with their options and where they come from."""
    from treeway.host.options import defaults
    from treeway.host.registry import Kind, Registry

    with console(quiet=False):
        registry = Registry(plugin or ())
    for kind in Kind:
        if entries := registry.entries(kind):
            print(f"{kind.noun}s:")
        for entry in entries:
            print(f"  {entry.name}  ({entry.origin})")
            if entry.summary:
                print(f"      {entry.summary}")
            for option, default in defaults(entry.cls).items():
                print(f"      --set {entry.name}.{option}={_shown(default)}")


def _shown(default: object) -> str:
    if isinstance(default, type):
        return "VALUE  (required)"
    return str(default).lower() if default is None or isinstance(default, bool) else str(default)
