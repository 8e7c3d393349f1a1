"""Which tests get the marker `slow`, which `pytest -m "not slow"` leaves out, and which Windows cannot run.

Most are known by what they use. One that is slow by its own work is in LONG, or has the marker itself.
"""

import ast
import re
from functools import cache

SLOW_TOOL = re.compile(
    r"""
    \b(?: subprocess\. | workbench\( | nbclient | distributed    # other processes
        | program\(                                              # LaTeX and other programs
        | (?<!\.)data\( | bench_parser\( | counted_parser\(      # outside data
    )
    """,
    re.VERBOSE,
)
POSIX_TOOL = re.compile(r"\b(?:pty\.|send_signal\(|killpg\(|mkfifo\(|chmod\(|getuid\(|geteuid\()")
QUICK_SEEDS = 4  # a test with a parameter `seed` is quick for the seeds below this
LONG = {
    "test_a_graph_comes_back_edited_or_reweighted",
    "test_a_long_sentence_does_not_underflow",
    "test_a_mutated_forest_file_gives_a_forest_or_an_error",
    "test_a_readings_share_is_the_sum_over_its_trees",
    "test_a_real_forest_shows_its_best_tree_and_its_questions_untangled",
    "test_a_trained_grammar_is_proper_and_gives_each_tree_once",
    "test_all_lists_the_cycle_free_trees",
    "test_any_combination_of_parts_gives_the_grammar_or_a_refusal",
    "test_backtracking_finds_every_parse",
    "test_best_first_is_exact_when_it_stops_early",
    "test_brackets_keep_just_the_trees_that_cross_none",
    "test_choice_points",
    "test_counts_are_exact_beyond_floats",
    "test_deep_trees_print_in_every_format",
    "test_dependencies",
    "test_each_parses_with_no_grammar_named",
    "test_ever_larger_categories_meet_a_limit",
    "test_expected_counts_are_the_brute_force_ones",
    "test_five_thousand_boxes_are_refused",
    "test_following_the_advice_ends_in_one_reading",
    "test_in_a_small_forest_the_questions_tell_all_trees_apart_and_none_is_spare",
    "test_labels_in_view_are_explained",
    "test_mutated_text_gives_a_grammar_or_an_error",
    "test_narrowing",
    "test_narrowing_splits_a_cyclic_forest_in_two",
    "test_odd_symbols_survive_or_the_format_says_why",
    "test_people_get_the_wide_grammar_where_they_need_it",
    "test_posteriors",
    "test_programs_get_readings_when_they_ask",
    "test_pruning",
    "test_random_grammars",
    "test_random_grammars_agree_with_nltk",
    "test_real_questions_are_contested_and_name_whole_phrases",
    "test_surprisal_with_english_wide",
    "test_the_same_seed_gives_the_same_file_on_any_number_of_threads",
    "test_two_thousand_deep",
    "test_wrong_arrays_under_a_right_checksum_never_reach_the_kernels",
}


@cache
def functions_using(tool, path):
    """Name the functions of a test file that use such a tool, directly or through a helper or a fixture."""
    module = ast.parse(path.read_text("utf-8"))
    sources = {node.name: ast.unparse(node) for node in module.body if isinstance(node, ast.FunctionDef)}
    users = [name for name, source in sources.items() if tool.search(source)]
    for helper in users:  # the list grows as the callers of its members are found
        for name, source in sources.items():
            if name not in users and re.search(rf"\b{helper}\b", source):
                users.append(name)
    return set(users)


def needs_posix(test):
    """Whether a test uses signals, terminals or file modes."""
    return test.originalname in functions_using(POSIX_TOOL, test.path)


def is_slow(test):
    """Judge one of the items that pytest has collected."""
    seed = test.callspec.params.get("seed") if hasattr(test, "callspec") else None
    return (
        "browser" in test.fixturenames
        or test.originalname in LONG
        or test.originalname in functions_using(SLOW_TOOL, test.path)
        or (isinstance(seed, int) and seed >= QUICK_SEEDS)
    )
