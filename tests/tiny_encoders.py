"""Encoders with random weights, which are made on the spot, so that the tests need download none."""

import string

import numpy as np

from support import module

POSITIONS = 40  # so that a sentence of a few dozen pieces needs several windows
_MARKERS = {"pad_token": "[PAD]", "unk_token": "[UNK]", "cls_token": "[CLS]", "sep_token": "[SEP]"}
_WORDS = "the a of with in on cook captain sailor cleaned opened found kettles sand chest key map".split()


def tiny_encoder(folder, seed=0, kind="bert"):
    """Save an encoder in `folder`, and return that. The sample of version 3 needs the default as it is."""
    torch, transformers, tokenizers = module("torch"), module("transformers"), module("tokenizers")
    letters = string.ascii_lowercase
    pieces = [*_MARKERS.values(), *letters, *(f"##{letter}" for letter in letters), *".,'", *_WORDS]
    vocabulary = {piece: number for number, piece in enumerate(dict.fromkeys(pieces))}
    tokenizer = tokenizers.Tokenizer(tokenizers.models.WordPiece(vocabulary, unk_token="[UNK]"))
    tokenizer.normalizer = tokenizers.normalizers.BertNormalizer()
    tokenizer.pre_tokenizer = tokenizers.pre_tokenizers.BertPreTokenizer()
    transformers.PreTrainedTokenizerFast(tokenizer_object=tokenizer, **_MARKERS).save_pretrained(folder)

    config = transformers.AutoConfig.for_model(
        kind,
        vocab_size=len(vocabulary),
        pad_token_id=0,
        hidden_size=32,
        num_hidden_layers=4,
        num_attention_heads=2,
        intermediate_size=32,
        max_position_embeddings=POSITIONS,
    )
    model = transformers.AutoModel.from_config(config)
    rng = np.random.RandomState(seed)  # NumPy promises that this generator's numbers never change
    for name, weights in sorted(model.named_parameters()):
        is_scale = "norm" in name.lower() and name.endswith("weight")
        numbers = rng.uniform(-0.2, 0.2, weights.shape)
        weights.data = torch.tensor(numbers + 1 if is_scale else numbers, dtype=torch.float32)
    model.save_pretrained(folder)
    return folder
