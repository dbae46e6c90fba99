"""`treeway plugins`."""

from treeway.cli import flags
from treeway.cli.console import console


def plugins(plugin: flags.Plugins = None) -> None:
    """List the plugins, with their options and where they come from."""
    from treeway.host.registry import Kind, Registry
    from treeway.training.plan import SETTINGS

    with console(quiet=False):
        registry = Registry(plugin or ())
    for kind in Kind:
        if entries := registry.entries(kind):
            print(f"{kind.noun}s:")
        for entry in entries:
            print(f"  {entry.name}  ({entry.origin})")
            if entry.summary:
                print(f"      {entry.summary}")
            _print_options(entry.name, entry.cls)
    print("settings of train and translate:")
    for name, group in SETTINGS.items():
        print(f"  {name}")
        _print_options(name, group)


def _print_options(name: str, cls: type) -> None:
    from treeway.host.options import defaults

    for option, default in defaults(cls).items():
        print(f"      --set {name}.{option}={shown(default)}")


def shown(default: object) -> str:
    if isinstance(default, type):
        return "VALUE  (required)"
    if isinstance(default, tuple):
        return ",".join(map(str, default))
    return str(default).lower() if default is None or isinstance(default, bool) else str(default)
