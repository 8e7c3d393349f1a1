"""Loading an encoder, from a folder or by its name on the hub, onto the best device that there is."""

import hashlib
import logging
import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import torch
import transformers

from chartwood.base.errors import InputError
from chartwood.parser.grammar.latent.scorer import EncoderName
from chartwood.parser.neural.encoder import Encoder
from chartwood.parser.neural.hub import first_line, hub_folder

# The middle layers of an encoder know the most about syntax. Of twelve, these are layers 4, 6 and 8.
_LAYER_DEPTHS = (1 / 3, 1 / 2, 2 / 3)
_UNUSED = "pooler."  # these weights serve to classify whole sentences, and may be missing
_FAST_HALVES = (7, 0)  # the CUDA capability from which a GPU is fast with floats of 16 bits


def new_encoder(name: str) -> tuple[Encoder, EncoderName]:
    """Load an encoder to train a head on. Return it, and what a grammar must remember of it."""
    is_folder = os.path.isdir(name)
    if is_folder:
        name = os.path.abspath(name)
    encoder = _loaded(Path(name) if is_folder else hub_folder(name), name, None)
    return encoder, EncoderName(name, is_folder, encoder.layers, encoder.checksum)


def trained_encoder(wanted: EncoderName) -> Encoder:
    """Load the very encoder that a head was trained on."""
    folder = Path(wanted.name) if wanted.is_folder else hub_folder(wanted.name)
    if not folder.is_dir():
        raise InputError(
            f"the grammar's encoder was in the folder {wanted.name}, which is gone: "
            "put that folder back, or beside the grammar file"
        )
    encoder = _loaded(folder, wanted.name, tuple(wanted.layers))
    if encoder.checksum != wanted.checksum:
        raise InputError(
            f"the encoder {wanted.name} has other weights than the grammar was trained on: "
            f"{_remedy(folder, wanted.name)}, or train the grammar again"
        )
    return encoder


def _remedy(folder: Path, name: str) -> str:
    """Say how to replace the files of an encoder."""
    if folder == Path(name):
        return "put the right files into its folder"
    # The hub's cache has a folder for each model, and in it snapshots/COMMIT.
    return f"delete {folder.parents[1]} to download it again"


@lru_cache(maxsize=1)  # so that several parsers share one encoder
def _loaded(folder: Path, name: str, layers: Sequence[int] | None) -> Encoder:
    # The tokeniser's threads gain nothing here, and would bring a warning from each forked worker.
    os.environ.setdefault("TOKENIZERS_PARALLELISM", "false")
    try:
        with _quietly():
            model, tokenizer, layers = _read_folder(folder, name, layers)
    except InputError:
        raise
    except Exception as error:  # a damaged file can raise nearly any kind
        raise InputError(
            f"the encoder {name} cannot be read, as a file of it is missing, cut off or of an unknown kind "
            f"({first_line(error)}): {_remedy(folder, name)}"
        ) from None
    checksum = _checksum(model, len(tokenizer))
    device, precision = _device_and_precision()
    return Encoder(model.to(device, precision).eval(), tokenizer, layers, checksum)


def _read_folder(folder: Path, name: str, layers: Sequence[int] | None) -> tuple[Any, Any, Sequence[int]]:
    """Return the model, cut off above the last layer that is used; its tokeniser; and those layers."""
    only_data: dict[str, Any] = {"local_files_only": True, "trust_remote_code": False}
    config = transformers.AutoConfig.from_pretrained(folder, **only_data)
    tokenizer = transformers.AutoTokenizer.from_pretrained(folder, **only_data)
    markers = (tokenizer.cls_token_id, tokenizer.sep_token_id, tokenizer.pad_token_id)
    if config.is_encoder_decoder or None in markers or not tokenizer.is_fast:
        raise InputError(
            f"{name} is no BERT-like encoder with a fast tokeniser: "
            "name one such as FacebookAI/xlm-roberta-base"
        )
    if len(tokenizer) <= len(tokenizer.all_special_ids):  # transformers makes do without a vocabulary
        raise ValueError("it has no vocabulary")
    if layers is None:
        layers = sorted({max(1, round(depth * config.num_hidden_layers)) for depth in _LAYER_DEPTHS})
    config.num_hidden_layers = min(config.num_hidden_layers, max(layers))
    model, report = transformers.AutoModel.from_pretrained(
        folder,
        config=config,
        dtype=torch.float32,
        use_safetensors=True,
        output_loading_info=True,
        **only_data,
    )
    if missing := sorted(key for key in report["missing_keys"] if not key.startswith(_UNUSED)):
        raise ValueError(f"it lacks {missing[0]}")
    if max(layers) > config.num_hidden_layers:
        raise ValueError(f"it has no layer {max(layers)}")
    return model, tokenizer, layers


@contextmanager
def _quietly() -> Iterator[None]:
    """Keep transformers from drawing a progress bar, and from listing the weights that we leave out."""
    settings: Any = transformers.logging
    verbosity, had_bars = settings.get_verbosity(), settings.is_progress_bar_enabled()
    settings.set_verbosity(logging.CRITICAL)
    settings.disable_progress_bar()
    try:
        yield
    finally:
        settings.set_verbosity(verbosity)
        if had_bars:
            settings.enable_progress_bar()


def _checksum(model: Any, vocabulary_size: int) -> str:
    """Sum up the weights that are used. Their names and order may change with the version of transformers.

    This guards against mistakes, and runs at each start. So the arrays go through CRC-32, which is quick.
    """
    sums = sorted(
        zlib.crc32(weights.detach().contiguous().numpy())
        for name, weights in model.named_parameters()
        if not name.startswith(_UNUSED)
    )
    return hashlib.sha256(repr([vocabulary_size, *sums]).encode()).hexdigest()


def _device_and_precision() -> tuple[str, torch.dtype]:
    """Choose a GPU if there is one, and 16 bits only where the hardware has them: to emulate them is slow."""
    if torch.cuda.is_available():
        has_half = torch.cuda.get_device_capability() >= _FAST_HALVES
        return "cuda", torch.float16 if has_half else torch.float32
    if torch.backends.mps.is_available():
        return "mps", torch.float32
    # Older versions of PyTorch do not tell what the processor can do.
    capabilities = torch.cpu.get_capabilities() if hasattr(torch.cpu, "get_capabilities") else {}
    has_half = bool(capabilities.get("avx512_bf16") or capabilities.get("amx_bf16"))
    return "cpu", torch.bfloat16 if has_half else torch.float32
