"""The sample of version 3, with its encoder beside it."""

import shutil

import pytest

from chartwood import Grammar, Parser
from support import SAMPLES
from tiny_encoders import tiny_encoder


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("neural")
    tiny_encoder(folder / "tiny-encoder")
    return shutil.copy(SAMPLES / "grammar-v3.chartwood", folder)


@pytest.fixture(scope="session")
def parser(sample):
    return Parser(Grammar.load(sample))
