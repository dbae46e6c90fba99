"""A Hugging Face encoder, such as BERT, which gives a vector for each piece of a word."""

import platform
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from treeway import TreewayError
from treeway_plugins.arrays import Floats

_LONGEST_WINDOW = 512
_BATCH_PIECES = 1_000


class Encoder:
    """The model cut off after `layer` layers, which saves computing those above."""

    def __init__(self, name: str, layer: int) -> None:
        try:
            import torch
            import transformers
        except ImportError as error:
            raise TreewayError(
                f"the aligner 'embedding' needs {error.name or 'its extra'}; "
                'in Treeway\'s folder, run: pip install ".[embedding]"'
            ) from None
        self._torch = torch
        with _loading(name, transformers.logging):
            config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
            if config.is_encoder_decoder:
                raise TreewayError(f"embedding.model must be an encoder, like BERT; {name} is not")
            if layer > config.num_hidden_layers:
                raise TreewayError(
                    f"embedding.layer can be at most {config.num_hidden_layers} for {name}"
                )
            config.num_hidden_layers = layer
            self._tokenizer = transformers.AutoTokenizer.from_pretrained(
                name, trust_remote_code=False
            )
            self._model = transformers.AutoModel.from_pretrained(
                name, config=config, dtype=torch.float32, trust_remote_code=False
            ).eval()
        if torch.backends.mkldnn.is_available() and platform.machine() == "x86_64":
            # On AMD processors, oneDNN multiplies twice as fast as PyTorch's default library.
            with warnings.catch_warnings(action="ignore"):
                self._model = import_module("torch.utils.mkldnn").to_mkldnn(self._model)
        framed = self._tokenizer("a", return_special_tokens_mask=True)
        ids, special = framed["input_ids"], framed["special_tokens_mask"]
        self._before = ids[: special.index(0)]
        self._after = ids[len(ids) - special[::-1].index(0) :]
        positions = getattr(config, "max_position_embeddings", _LONGEST_WINDOW)
        longest = min(_LONGEST_WINDOW, self._tokenizer.model_max_length, positions)
        self.window: int = longest - len(self._before) - len(self._after)

    def pieces(self, words: Sequence[str]) -> list[list[int]]:
        # The space marks a word's start for the tokenizers that do not do so themselves.
        spaced = [" " + word for word in words]
        split = self._tokenizer(
            spaced, add_special_tokens=False, split_special_tokens=True, verbose=False
        )
        return list(split["input_ids"])

    def vectors(self, windows: Sequence[Sequence[int]]) -> list[Floats]:
        """Windows of about the same length are encoded together."""
        waiting = sorted(range(len(windows)), key=lambda number: -len(windows[number]))
        found: dict[int, Floats] = {}
        while waiting:
            size = max(1, _BATCH_PIECES // len(windows[waiting[0]]))
            batch, waiting = waiting[:size], waiting[size:]
            states = self._encode([[*self._before, *windows[n], *self._after] for n in batch])
            for number, state in zip(batch, states, strict=True):
                found[number] = state[len(self._before) :][: len(windows[number])]
        return [found[number] for number in range(len(windows))]

    def _encode(self, rows: list[list[int]]) -> Any:
        longest, pad = len(rows[0]), self._tokenizer.pad_token_id or 0
        ids = self._torch.tensor([row + [pad] * (longest - len(row)) for row in rows])
        mask = self._torch.tensor([[1] * len(row) + [0] * (longest - len(row)) for row in rows])
        with self._torch.inference_mode():
            return self._model(input_ids=ids, attention_mask=mask).last_hidden_state.numpy()


@contextmanager
def _loading(name: str, logging: Any) -> Iterator[None]:
    """Keep the library from listing the layers that were cut off, and put its errors in a line."""
    verbosity, bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    except (OSError, ValueError) as error:
        reason = str(error).strip().partition("\n")[0]
        raise TreewayError(
            f"the model {name} cannot be loaded ({reason}); set embedding.model to a Hugging Face "
            "model that this computer can reach, or to a folder that holds one"
        ) from None
    finally:
        logging.set_verbosity(verbosity)
        if bars:
            logging.enable_progress_bar()
