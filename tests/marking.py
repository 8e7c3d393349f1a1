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
QUICK_SEEDS = 2  # a test with a parameter `seed` is quick for the seeds below this
# Each of these files has hundreds of cases, which together take some seconds.
LONG_FILES = {
    "test_attachments.py",
    "test_treebank_forms.py",
    "test_cli.py",
    "test_docstrings.py",
    "test_release_1_0.py",
    "test_recorded_releases.py",
}
LONG = {
    "test_a_cut_or_changed_file_is_refused_or_the_same",
    "test_a_damaged_entry_is_done_without",
    "test_a_graph_comes_back_edited_or_reweighted",
    "test_a_guessed_word_counts_as_unknown",
    "test_a_large_forest_is_pruned_and_says_so",
    "test_a_long_sentence_does_not_underflow",
    "test_a_mutated_forest_file_gives_a_forest_or_an_error",
    "test_a_readings_share_is_the_sum_over_its_trees",
    "test_a_real_forest_shows_its_best_tree_and_its_questions_untangled",
    "test_a_real_sentence_fits_its_width",
    "test_a_saved_or_pickled_forest_gives_the_same_answers",
    "test_a_sentence_over_the_limit_is_given_out_at_once_and_only_once",
    "test_a_small_forest_is_told_in_full_and_no_question_is_spare",
    "test_a_trained_grammar_is_proper_and_gives_each_tree_once",
    "test_a_tree_of_any_depth",
    "test_a_very_deep_tree_is_read_and_scored",
    "test_all_lists_the_cycle_free_trees",
    "test_any_answer_settles_its_question_and_answering_comes_to_an_end",
    "test_any_combination_of_parts_gives_the_grammar_or_a_refusal",
    "test_any_depth",
    "test_any_text_gives_matches_or_an_error",
    "test_arcs_agree_with_a_listing_of_all_trees",
    "test_attachments_agree_with_a_listing_of_all_trees",
    "test_backtracking_finds_every_parse",
    "test_best_first_is_exact_when_it_stops_early",
    "test_bllips_reranker_gets_a_root_and_never_a_count_of_0",
    "test_brackets_keep_just_the_trees_that_cross_none",
    "test_cases",
    "test_choice_points",
    "test_counts_are_exact_beyond_floats",
    "test_counts_in_logs_and_of_other_forests",
    "test_counts_of_choices_are_exact_beyond_floats",
    "test_cutting_loses_and_adds_nothing",
    "test_cycles_are_summed_in_full",
    "test_deep_trees_print_in_every_format",
    "test_dependencies",
    "test_each_option_that_is_advised_exists",
    "test_each_parses_with_no_grammar_named",
    "test_ever_larger_categories_meet_a_limit",
    "test_every_command",
    "test_every_known_word_stays_whole",
    "test_everyday_sentences",
    "test_examples_and_links",
    "test_expected_counts_are_the_brute_force_ones",
    "test_five_thousand_boxes_are_refused",
    "test_following_the_advice_ends_in_one_reading",
    "test_in_a_small_forest_the_questions_tell_all_trees_apart_and_none_is_spare",
    "test_labels_in_view_are_explained",
    "test_mbr",
    "test_min_share_asks_more_or_fewer",
    "test_mutated_text_gives_a_grammar_or_an_error",
    "test_narrowing",
    "test_narrowing_agrees_with_a_listing_of_all_trees",
    "test_narrowing_splits_a_cyclic_forest_in_two",
    "test_no_message_of_the_library_has_a_flag_for_every_reader",
    "test_odd_symbols_survive_or_the_format_says_why",
    "test_people_get_the_wide_grammar_where_they_need_it",
    "test_posteriors",
    "test_programs_get_readings_when_they_ask",
    "test_pruning",
    "test_random_grammars",
    "test_random_grammars_agree_with_nltk",
    "test_random_grammars_cover_the_hard_cases",
    "test_random_grammars_in_rare_forms_agree_with_nltk_and_read_back",
    "test_real_questions_are_contested_and_name_whole_phrases",
    "test_real_shares_are_those_of_their_words",
    "test_rescoring_adds_to_each_constituent",
    "test_running_text",
    "test_scores_too_far_apart_for_floats",
    "test_spawned_workers_warn_through_their_parent_and_are_61_at_most",
    "test_surprisal_with_english_wide",
    "test_the_grammar_is_not_sent_with_each_sentence",
    "test_the_reestimate_command",
    "test_the_same_seed_gives_the_same_file_on_any_number_of_threads",
    "test_two_thousand_deep",
    "test_what_is_written_for_nltk_loads_there_with_the_same_probabilities",
    "test_written_trees_read_back_and_mutated_ones_fail_cleanly",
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
        or test.path.name in LONG_FILES
        or test.originalname in LONG
        or getattr(test.function, "is_hypothesis_test", False)
        or test.originalname in functions_using(SLOW_TOOL, test.path)
        or (isinstance(seed, int) and seed >= QUICK_SEEDS)
    )
