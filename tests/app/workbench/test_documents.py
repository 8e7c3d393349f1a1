"""Saving changes only what was edited, and never another program's edits."""

import gzip
import os
import random

import pytest

from chartwood import InputError
from chartwood.workbench.documents import Conflict, Document

TEXT = "S -> N V\nN -> 'cafe\u0301' | 'thé'\n\nV -> 'fume'\n"
PLAIN = TEXT.replace("e\u0301", "é€")


def opened(path, encoding=None):
    return Document(path, path, path.name, encoding, True)


def edited(document, old, new):
    version = document.read()
    return document.save(version.text.replace(old, new), version.revision)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "codec", "mark", "named"),
    [
        (TEXT, "utf-8", "", None),
        (TEXT.rstrip(), "utf-8", "\ufeff", None),
        (TEXT, "utf-16-le", "\ufeff", None),
        (TEXT, "utf-16-be", "\ufeff", "koi8-r"),
        (TEXT, "utf-16-be", "", None),
        (TEXT, "utf-32-le", "\ufeff", None),
        (PLAIN, "cp1252", "", None),
        (PLAIN, "cp1250", "", "cp1250"),
    ],
)
def test_encoding_and_line_ends_stay(file, text, codec, mark, named, end):
    def spelt(text):
        return (mark + text.replace("\n", end)).encode(codec)

    document = opened(file("g", spelt(text)), named)
    assert document.read().text == text
    edited(document, "'fume'", "'fume'\nV -> 'rít'")
    assert document.path.read_bytes() == spelt(text.replace("'fume'", "'fume'\nV -> 'rít'"))


def test_mixed_line_ends_stay_with_their_lines(file):
    document = opened(file("g", "a\r\nb\nc\r\nd\re\r\nf"))
    edited(document, "c\n", "new\nc\n")
    assert document.path.read_bytes() == b"a\r\nb\nnew\r\nc\r\nd\re\r\nf"


@pytest.mark.parametrize("seed", range(60))
def test_what_is_saved_reads_back(file, seed):
    chance = random.Random(seed)
    path = file("g", "".join(chance.choices(["a", "b", "\n", "\r", "\r\n"], k=12)))
    before, document = path.read_bytes(), opened(path)
    edited(document, "x", "x")
    assert path.read_bytes() == before
    text = "".join(chance.choices("ab\n\n", k=12))
    document.save(text, document.read().revision)
    assert opened(path).read().text == text


def test_the_encoding_outlasts_a_save_of_plain_ascii(file):
    document = opened(file("g", b"N -> 'th\xe9'"))
    edited(document, "é", "e")
    edited(document, "the", "thé")
    assert document.path.read_bytes() == b"N -> 'th\xe9'"


@pytest.mark.parametrize(
    ("new", "message"),
    [("\nЖ", "g:2: the file's encoding, windows-1252, lacks Ж"), ("\1", "not text"), ("Ã©", "not valid")],
)
def test_text_that_the_file_cannot_hold_is_refused(file, tmp_path, new, message):
    document = opened(file("g", b"N -> 'th\xe9'"))
    with pytest.raises(InputError, match=message):
        edited(document, "th", new)
    assert (document.path.read_bytes(), os.listdir(tmp_path)) == (b"N -> 'th\xe9'", ["g"])


def test_gzip_links_and_permissions_stay(file, tmp_path):
    path = file("g.gz", gzip.compress(b"S -> 'a'"))
    path.chmod(0o640)
    (tmp_path / "link").symlink_to(path)
    edited(opened(tmp_path / "link"), "a", "b")
    assert (gzip.decompress(path.read_bytes()), path.stat().st_mode & 0o777) == (b"S -> 'b'", 0o640)
    assert (tmp_path / "link").is_symlink()


def test_a_file_that_has_changed_or_gone_is_not_replaced_unasked(file):
    document = opened(file("g", "S -> 'a'"))
    revision = document.read().revision
    file("g", "S -> 'b'")
    with pytest.raises(Conflict):
        document.save("mine", revision)
    assert document.path.read_text() == "S -> 'b'"
    document.path.unlink()
    with pytest.raises(Conflict):
        document.save("mine", revision)
    document.save("mine", document.read().revision)
    assert document.path.read_text() == "mine"


def test_a_read_only_file_is_not_saved(file):
    path = file("g", "S -> 'a'")
    path.chmod(0o444)
    with pytest.raises(InputError, match="the file is read-only"):
        edited(opened(path), "a", "b")
    assert path.read_text() == "S -> 'a'"


@pytest.mark.parametrize(("name", "unpacked"), [("g", bytes), ("g.gz", gzip.decompress)])
def test_a_new_file_is_empty_until_the_first_save_makes_it(tmp_path, name, unpacked):
    path = tmp_path / name
    document = Document(path, path, name, None, savable=True, is_new=True)
    assert (document.read().text, os.listdir(tmp_path)) == ("", [])
    edited(document, "", "S -> 'é'")
    assert unpacked(path.read_bytes()) == "S -> 'é'".encode()
    path.unlink()
    assert "no longer on disk" in document.read().problem


def test_a_new_file_that_another_program_has_made_meanwhile_is_not_replaced(tmp_path, file):
    document = Document(tmp_path / "g", tmp_path / "g", "g", None, savable=True, is_new=True)
    revision = document.read().revision
    file("g", "theirs")
    with pytest.raises(Conflict):
        document.save("mine", revision)
