"""Columns line up on a terminal, also where a letter takes two cells or none."""

import pytest

from chartwood.base.cells import cell_width, cropped
from chartwood.forest.tree.legend import legend_text


def test_cropping_keeps_an_accent_with_its_letter_and_halves_no_wide_one():
    assert cropped("cafe\u0301s", 4) == "cafe\u0301"
    assert cropped("猫が魚", 5) == "猫が"
    assert cropped("owl", 9) == "owl"


@pytest.mark.parametrize("width", [40, 24])
def test_a_legend_lines_up_its_meanings(width):
    meanings = {"S/名詞": "sentence with a gap", "NP": "noun phrase"}
    _, first, second, *_ = legend_text(meanings, meanings, width).replace("\n" + " " * 10, " ").splitlines()
    assert cell_width(first.partition("sentence")[0]) == cell_width(second.partition("noun")[0]) == 10


def test_the_steps_of_a_backtracking_parser_line_up(cli, file):
    file("wide.cfg", "S -> N V\nN -> '猫猫猫猫猫猫'\nV -> '眠る眠る'\n")
    outcome = cli("trace", "-g", "wide.cfg", "猫猫猫猫猫猫 眠る眠る", "--strategy", "shift-reduce")
    header, *lines = outcome.out.splitlines()
    column = header.index("action")
    rows = [line for line in lines if "shift" in line or "reduce" in line]
    assert len(rows) == 5
    for row in rows:
        before = cropped(row, column)
        assert before.endswith("  ") and row[len(before)] != " "
