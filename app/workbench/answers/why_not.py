"""The answer to "Why not this?": what keeps a phrase or a tree from being the parser's choice.

An answer has a one-line "verdict", the "reasons" for it, "choices" of rules that would mend the grammar, and
the intended tree beside the best one, with the "differences" between their rules.
"""

from collections.abc import Sequence

from chartwood.base.errors import InputError
from chartwood.base.numbers import count_text, counted, share_text
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.features.category_reader import CategoryReader
from chartwood.forest.features.structures import Structure
from chartwood.forest.forest import Forest
from chartwood.forest.nodes import CONSTITUENT
from chartwood.forest.passes.constraints import read_span
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span
from chartwood.parser.advice.missing_rules import missing_rules
from chartwood.parser.advice.missing_words import missing_words
from chartwood.parser.advice.trial_grammars import new_rule, starting_at, with_rules
from chartwood.parser.assessment.findings import factor_of
from chartwood.parser.assessment.report import factor_text
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.rules import Word, is_lexical
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline
from chartwood.workbench.answers.additions import offer
from chartwood.workbench.answers.readings import k_best, reasons_in, total_logprob
from chartwood.workbench.answers.why_not_tree import assessed, differences, titled_trees, why_not_tree
from chartwood.workbench.jobs import Message
from chartwood.workbench.loading import Loaded

_MOST_RULES = 3  # that are offered for one gap in the grammar
_MOST_TAGS = 6  # that are offered for one word
_MOST_WORDS = 5
_CLASH = "the features clash"  # how the diagnosis of such a sentence begins


def no_parse_message(grammar: Loaded, sentence: str) -> Message:
    """Return the rules or words that would give the sentence a parse."""
    rules = grammar.written_grammar
    answer = {} if rules is None else _failure(grammar, rules, grammar.tokens(sentence))
    return {"kind": "repairs", **answer}


def why_not_message(grammar: Loaded, sentence: str, forest: Forest, intended: str) -> Message:
    """Answer for a tree in brackets, or for a constituent: NP:0-2, or S: if it is the whole sentence."""
    tokens = grammar.tokens(sentence)
    try:
        if not intended:
            answer: Message = {}
        elif intended.startswith("("):
            answer = why_not_tree(grammar, Tree.from_string(intended))
        elif intended.endswith(":"):
            answer = _why_not_phrase(grammar, tokens, forest, Span(intended[:-1], 0, len(tokens)))
        else:
            answer = _why_not_phrase(grammar, tokens, forest, read_span(intended, len(tokens)))
    except InputError as error:
        answer = {"verdict": "That cannot be read.", "reasons": [str(error)]}
    return {"kind": "why", **answer}


def _why_not_phrase(grammar: Loaded, tokens: Sequence[Token], forest: Forest, span: Span) -> Message:
    phrase = f"[{span.label} {excerpt([token.text for token in tokens[span.start : span.end]])}]"
    having = forest.narrowed([span])
    if having:
        return _contest(grammar, tokens, forest, having, phrase)
    rules = grammar.written_grammar
    if rules is None:
        reason = "A trained grammar drops the constituents that it finds very unlikely."
        return {"verdict": f"No tree has {phrase}.", "reasons": [reason]}
    own_tokens = tokens[span.start : span.end]
    alone = starting_at(rules, span.label)
    categories = _categories_of(Pipeline(alone, grammar.options.engine), own_tokens, span.label)
    if not categories:
        failure = _failure(grammar, alone, own_tokens)
        failure["reasons"] = [_about_phrase(reason, span.label) for reason in failure["reasons"]]
        return {"verdict": f"The grammar cannot build {phrase}.", **failure}
    # The phrase is made one word of its category, so that any parse of the sentence must have it.
    text = " ".join(token.text for token in own_tokens)
    entries = [new_rule(rules, category, [Word(text)]) for category in categories]
    around = [*tokens[: span.start], Token(text, entries), *tokens[span.end :]]
    verdict = f"The grammar builds {phrase}, but cannot fit it into the sentence."
    return {"verdict": verdict, **_failure(grammar, with_rules(rules, entries), around, made_up=Word(text))}


def _about_phrase(reason: str, label: str) -> str:
    """Reword a part of a diagnosis, which speaks of a sentence and of its start symbol."""
    if reason.startswith(f"{label} derives no sentence"):
        return f"{label} has no rules that lead to words"
    reason, _, _ = reason.partition(": try --start ")
    for about_sentence, about_phrase in [
        (f"no {label} spans the sentence", f"no {label} spans these words"),
        ("no sentence begins", f"no {label} begins"),
        ("the sentence ends", "the phrase ends"),
    ]:
        if reason.startswith(about_sentence):
            return about_phrase + reason.removeprefix(about_sentence)
    return reason


def _categories_of(pipeline: Pipeline, tokens: Sequence[Token], label: str) -> list[str | Structure]:
    """Parse some words as a category. Return that category, with each set of features that it can have."""
    source = pipeline.source(tokens)
    if source is None:
        return []
    if not isinstance(pipeline.grammar, FeatureGrammar):
        return [label]
    whole = Span(label, 0, len(tokens))
    nodes = [node for node in source.whole.alternatives if node.kind == CONSTITUENT and node.span == whole]
    try:
        return [CategoryReader(node.variant, label).category() for node in nodes]
    except InputError:  # a category that is a part of itself has no text that can be read back
        return [label]


def _failure(grammar: Loaded, rules: CFG, tokens: Sequence[Token], made_up: Word | None = None) -> Message:
    """Say why some tokens have no parse by these rules, and offer what would give them one."""
    pipeline = Pipeline(rules, grammar.options.engine)
    why = pipeline.why(tokens)
    choices = []
    if not all(token.known for token in tokens):
        for word, entries, fit in missing_words(rules, pipeline.settings, tokens)[:_MOST_WORDS]:
            title = f'With one of these, "{word}" fits:' if fit else f'Give "{word}" a category:'
            choices.append({"title": title, "offers": [offer(rule) for rule in entries[:_MOST_TAGS]]})
    elif tokens and not why.startswith(_CLASH):
        found = missing_rules(pipeline, rules, tokens, _MOST_RULES)
        found = [rule for rule in found if made_up not in rule.rhs]
        if found:
            title = "A rule is missing. Any one of these would do:"
            if isinstance(rules, FeatureGrammar) and not all(map(is_lexical, found)):
                title = "A rule is missing. Any one of these would do, but check its features:"
            choices.append({"title": title, "offers": [offer(rule) for rule in found]})
    return {"reasons": reasons_in(why), "choices": choices}


def _contest(grammar: Loaded, tokens: Sequence[Token], forest: Forest, having: Forest, name: str) -> Message:
    """Compare the best tree with the best of those `having` the phrase that is called `name`."""
    (best,), (intended,) = k_best(forest, 1), k_best(having, 1)
    if intended.logprob is None or best.logprob is None:
        return {
            "verdict": f"{name} is in {count_text(having.count())} of {counted(forest.count(), 'tree')}.",
            "reasons": ["Without weights, no tree is preferred."],
            "trees": titled_trees(grammar, tokens, {"A tree with it": intended}),
        }
    reasons = []
    kept, total = total_logprob(having), total_logprob(forest)
    if kept is not None and total is not None:
        reasons.append(f"The trees that have it hold {share_text(kept, total)} of the probability.")
    if intended == best:
        trees = titled_trees(grammar, tokens, {"The best tree": best})
        return {"verdict": f"The best tree has {name}.", "reasons": reasons, "trees": trees}
    factor = factor_of(best.logprob - intended.logprob)
    outcome = "ties with the best tree" if factor == 1 else f"loses by a factor of {factor_text(factor)}"
    return {
        "verdict": f"{name} {outcome}.",
        "reasons": reasons,
        "differences": differences(assessed(grammar, intended)),
        "trees": titled_trees(grammar, tokens, {"The best tree with it": intended, "The best tree": best}),
    }
