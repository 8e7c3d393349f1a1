"""Fetching an encoder from the Hugging Face hub into the hub's own cache, where it then serves offline.

Only settings, vocabularies and weights in the safetensors format are fetched: no code, and no pickle.
"""

import sys
from http import HTTPStatus
from pathlib import Path

from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url, try_to_load_from_cache
from huggingface_hub.errors import (
    EntryNotFoundError,
    HfHubHTTPError,
    HFValidationError,
    RemoteEntryNotFoundError,
    RepositoryNotFoundError,
)

from chartwood.base.errors import ChartwoodError, InputError

_WEIGHTS = "model.safetensors"
_CONFIG = "config.json"
_TOKENIZER = "tokenizer.json"
_TOKENIZER_SETTINGS = ("tokenizer_config.json", "special_tokens_map.json", "added_tokens.json")
# An older encoder has one of these in place of tokenizer.json.
_VOCABULARIES = ("vocab.txt", "vocab.json", "sentencepiece.bpe.model", "spiece.model", "spm.model")
_MERGES = "merges.txt"
_REFUSALS = (401, 403, 404)  # HTTP statuses; the hub does not tell a private model from a missing one


def hub_folder(name: str) -> Path:
    """Return the folder of the encoder's files. The network is used only if some are not there yet."""
    try:
        weights = _cached(name, _WEIGHTS)
    except HFValidationError:
        raise InputError(
            f"{name}: this is no folder, and no name of an encoder, such as FacebookAI/roberta-base"
        ) from None
    has_vocabulary = any(_cached(name, file) for file in (_TOKENIZER, *_VOCABULARIES))
    if weights and has_vocabulary and _cached(name, _CONFIG):
        return weights.parent
    megabytes = _size_of_weights(name) / 1e6
    print(f"note: downloading the encoder {name} ({megabytes:,.0f} MB); later runs reuse it", file=sys.stderr)
    try:
        return _download(name)
    except Exception as error:  # each of the hub's ways to transfer a file has errors of its own
        raise ChartwoodError(
            f"the download of the encoder {name} was cut off ({first_line(error)}): "
            "check the network and the free space on the disk, and try again"
        ) from None


def _cached(name: str, file: str) -> Path | None:
    path = try_to_load_from_cache(name, file)
    return Path(path) if isinstance(path, str) else None


def _size_of_weights(name: str) -> int:
    try:
        return get_hf_file_metadata(hf_hub_url(name, _WEIGHTS)).size or 0
    except RemoteEntryNotFoundError:
        raise InputError(
            f"the encoder {name} has no {_WEIGHTS}, and weights that are pickled are not read: "
            "save it to a folder with save_pretrained, and name that"
        ) from None
    except Exception as error:  # the errors of a connection are those of the hub's HTTP library
        is_refusal = isinstance(error, HfHubHTTPError) and error.response.status_code in _REFUSALS
        if is_refusal or isinstance(error, RepositoryNotFoundError):
            raise InputError(
                f"{name}: no such folder, and the Hugging Face hub offers no such encoder: "
                "check the name or, if the model is private, log in with hf auth login"
            ) from None
        raise ChartwoodError(
            f"the encoder {name} is not on this machine yet, and the Hugging Face hub cannot be reached "
            f"({first_line(error)}): connect to the network for one run, and later ones work offline"
        ) from None


def _download(name: str) -> Path:
    hf_hub_download(name, _CONFIG)
    _download_any(name, *_TOKENIZER_SETTINGS, _TOKENIZER)
    if not _cached(name, _TOKENIZER):
        _download_any(name, _MERGES, *_VOCABULARIES)
    # The weights come last, so if they are there the download is whole.
    return Path(hf_hub_download(name, _WEIGHTS)).parent


def _download_any(name: str, *files: str) -> None:
    """Download those of the files that the encoder has."""
    for file in files:
        try:
            hf_hub_download(name, file)
        except EntryNotFoundError as error:
            if not _is_absent(error):
                raise


def _is_absent(error: EntryNotFoundError) -> bool:
    """Tell whether the server has no such file, as opposed to being out of reach.

    The hub says so in a header. A mirror may give a bare 404, which the client takes for a failed connection.
    """
    cause = error.__cause__
    is_bare_404 = isinstance(cause, HfHubHTTPError) and cause.response.status_code == HTTPStatus.NOT_FOUND
    return isinstance(error, RemoteEntryNotFoundError) or is_bare_404


def first_line(error: Exception) -> str:
    """Return the gist of another library's error, for a message."""
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
