"""A stored model's weights: reading them, and changing them without touching the rest."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from treeway.arguments import checked
from treeway.errors import ArgumentError, TreewayError
from treeway.files.streams import FilePath
from treeway.host.options import choices
from treeway.model.folder import MAX_WEIGHT, ModelFolder
from treeway.model.manifest import Manifest, read_manifest, verify, write_manifest
from treeway.model.replacing import replacing_model
from treeway.model.systems import system_named


@checked
def weights(model: FilePath) -> dict[str, dict[str, float]]:
    """Each set of weights that the model has, by names such as `language-model.log10`.

    "final" ranks the translations. It also serves the search and the fast search, unless the
    model has "search" and "fast".
    """
    folder = ModelFolder(Path(model))
    verify(weighted_manifest(folder.path), folder.path, unread=folder.checked_when_read())
    return {
        use.value: {
            f"{feature}.{name}": weight
            for feature, own in folder.read_weights(use).items()
            for name, weight in own.items()
        }
        for use in folder.weight_files()
    }


@checked
def set_weights(
    model: FilePath,
    values: Mapping[str, float],
    output: FilePath | None = None,
    *,
    only: Literal["search", "final", "fast"] | None = None,
) -> None:
    """Change the named weights in every set, or `only` in one.

    The model is stored in `output`, or else in its place. Nothing changes unless all goes well.
    """
    folder, known = ModelFolder(Path(model)), weights(model)
    if only is not None and only not in known:
        raise ArgumentError(f"{model} has no {only!r} weights; {choices(only, known)}")
    for name, value in values.items():
        if name not in known["final"]:
            raise ArgumentError(f"there is no weight {name!r}; {choices(name, known['final'])}")
        if not (isinstance(value, int | float) and abs(value) <= MAX_WEIGHT):
            raise ArgumentError(f"{name} takes a number within ±{MAX_WEIGHT:g}, not {value!r}")
    changed = {}
    for use in folder.weight_files():
        given = values if only in (None, use) else {}
        changed[use] = {
            feature: {name: float(given.get(f"{feature}.{name}", old)) for name, old in own.items()}
            for feature, own in folder.read_weights(use).items()
        }
    manifest = read_manifest(folder.path)
    with reweighting(folder.path, manifest, Path(model if output is None else output)) as draft:
        draft.write_weights(changed)
        write_manifest(manifest, draft.path)


def weighted_manifest(path: Path) -> Manifest:
    if path.is_file():
        raise TreewayError(f"{path} is no model folder; `treeway train` makes one")
    manifest = read_manifest(path)
    if not system_named(manifest.system).searches:
        raise TreewayError(f"the system {manifest.system!r} has no weights; use --system path")
    return manifest


@contextmanager
def reweighting(path: Path, manifest: Manifest, output: Path) -> Iterator[ModelFolder]:
    """A copy of the model without its weights and manifest, which then replaces `output`."""
    if path.resolve() in output.resolve().parents:
        raise TreewayError(f"{output} is inside the model; name another folder with -o")
    verify(manifest, path)  # In full, or the new checksums would vouch for damage.
    left_out = ModelFolder(path).weight_files().values()
    with replacing_model(output) as draft:
        for name in manifest.checksums:
            if path / name not in left_out:
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path / name, draft / name)
        yield ModelFolder(draft)
