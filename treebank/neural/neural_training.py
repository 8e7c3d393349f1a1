"""From trees to a latent grammar with a neural scorer.

1. The latent grammar is trained in the usual way, for which a few trees are held out.
2. The encoder reads every sentence once, and its vectors go to a file.
3. The head is trained on those vectors, without the held-out trees.
4. The held-out trees fit the mix of the two, with the grammar as it was before it had seen them.
"""

import math
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import IO

import torch

from chartwood.base.cache import cache_folder
from chartwood.base.errors import ChartwoodError
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar, labels_of
from chartwood.parser.grammar.latent.scorer import Scorer
from chartwood.parser.neural.encoder_loading import new_encoder
from chartwood.treebank.latent.latent_training import Report, held_out_trees, train_with_trial, with_words
from chartwood.treebank.neural.head_training import HeadTrainer, examples_of, new_head, widths_for
from chartwood.treebank.neural.mix_fitting import USUAL_MIX, fitted_mix, trials_of
from chartwood.treebank.neural.vector_file import VectorFile

# Where each stage begins and ends on the progress bar.
_GRAMMAR = (0, 0.05)
_VECTORS = (0.05, 0.3)
_HEAD = (0.3, 0.97)
_MIX = (0.97, 1)


_FEWEST_EPOCHS, _MOST_EPOCHS = 6, 16
_WORDS_TO_SEE = 2_000_000  # in all epochs together, if those limits allow it


def train_neural(
    trees: Sequence[Tree],
    splits: int,
    members: int,
    seed: int,
    jobs: int,
    encoder_name: str,
    epochs: int | None,
    report: Report,
) -> LatentGrammar:
    """Train on `jobs` threads. With `epochs` None, the size of the treebank decides their number."""
    trees = with_words(trees)
    held = held_out_trees(len(trees)).tolist()
    encoder, name = new_encoder(encoder_name)  # first, so that a wrong name costs no time
    with _own_torch_settings(jobs), _scratch_file() as (file, folder):
        vectors = VectorFile(file, encoder, [tree.leaves() for tree in trees])
        _check_room(vectors.size, folder)
        grammar, trial = train_with_trial(trees, splits, members, seed, jobs, _stage(report, _GRAMMAR))
        _fill(vectors, folder, _stage(report, _VECTORS))

        labels, widths = labels_of(grammar.skeleton), widths_for(encoder)
        head = new_head(widths, labels, vectors, seed).to(encoder.device)
        examples = examples_of(trees, labels, held)
        trainer = HeadTrainer(head, examples, vectors, epochs or _usual_epochs(trees), seed)
        trainer.run(_stage(report, _HEAD))
        scorer = Scorer(name, labels, widths, head.arrays(), USUAL_MIX)

        tell = _stage(report, _MIX)
        held_out = {number: trees[number] for number in held}
        trials = [] if trial is None else trials_of(trial, scorer, held_out, vectors)
        if trials:
            scorer = replace(scorer, mix=fitted_mix(trials))
            tell(1, f"the mix of grammar and head was fitted on {len(trials):,} held-out trees")
        else:
            tell(1, "there are too few trees to hold some out, so the percentages are not calibrated")
    return replace(grammar, scorer=scorer)


def _usual_epochs(trees: Sequence[Tree]) -> int:
    words = sum(len(tree.leaves()) for tree in trees)
    return max(_FEWEST_EPOCHS, min(math.ceil(_WORDS_TO_SEE / words), _MOST_EPOCHS))


def _stage(report: Report, stage: tuple[float, float]) -> Report:
    """Return a function that reports the share of one stage that is done, and any news."""
    start, end = stage
    return lambda done, news: report(start + done * (end - start), news)


@contextmanager
def _own_torch_settings(threads: int) -> Iterator[None]:
    """Afterwards the user's program has its own threads and random numbers back."""
    before = torch.get_num_threads()
    torch.set_num_threads(threads)
    try:
        with torch.random.fork_rng(devices=[]), torch.enable_grad():
            yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def _scratch_file() -> Iterator[tuple[IO[bytes], str]]:
    """Open a file that the system deletes however the program ends. Give it, and the folder that it is in."""
    folder = _scratch_folder()
    with tempfile.TemporaryFile(dir=folder) as file:
        yield file, folder


def _scratch_folder() -> str:
    """Prefer the cache's folder, since many systems keep the one for temporary files in memory."""
    if folder := cache_folder():
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()  # to see that it can be written to
            return str(folder)
    return tempfile.gettempdir()


def _check_room(size: int, folder: str) -> None:
    free = shutil.disk_usage(folder).free
    if size > free:
        raise _no_room(size, folder, f"only {free / 1e6:,.0f} MB are free")


def _fill(vectors: VectorFile, folder: str, tell: Report) -> None:
    tell(0, f"encoding {len(vectors):,} sentences, for which {vectors.size / 1e6:,.0f} MB are kept on disk")
    try:
        vectors.fill(lambda done: tell(done, ""))
    except OSError as error:
        raise _no_room(vectors.size, folder, str(error.strerror).lower()) from None


def _no_room(size: int, folder: str, cause: str) -> ChartwoodError:
    return ChartwoodError(
        f"{folder}: cannot keep the encoder's {size / 1e6:,.0f} MB of vectors here ({cause}): "
        "make room, or name another folder in CHARTWOOD_CACHE"
    )
