"""Writing a grammar in any format. What is written is read back first, so nothing is lost unnoticed."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path

from chartwood.base.advice import advice, normalize_option
from chartwood.base.errors import InputError, check_choice, warn
from chartwood.base.files import PathLike, lines_of, replacing, write_file
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import finish
from chartwood.parser.grammar.features.fcfg import write_features
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.formats import FORMATS, WITH_COUNTS
from chartwood.parser.grammar.formats.arrow_writing import write_nltk, write_textbook
from chartwood.parser.grammar.formats.lines import numbered
from chartwood.parser.grammar.formats.native import write_native
from chartwood.parser.grammar.formats.reading import read
from chartwood.parser.grammar.index import grouped
from chartwood.parser.grammar.kinds import AnyGrammar, context_free, not_latent
from chartwood.parser.grammar.rules import Rule, Word, is_lexical, plain, weight_of

TWO_FILES = ("columns", "bitpar")
_WITH_OPERATORS: dict[str, Callable[[CFG], str]] = {"nltk": write_nltk, "textbook": write_textbook}
# The other formats have one line for each rule.
_RULE_LINES = {
    "columns": "{weight} {lhs} {rhs}",
    "bitpar": "{weight} {lhs} {rhs}",
    "jhu": "{weight}\t{lhs}\t{rhs}",
    "columbia": "{lhs} -> {rhs} ; {weight}",
    "collins": "{weight} {kind} {lhs} {rhs}",
    "johnson": "{weight} {lhs} --> {rhs}",
    "trailing": "{lhs}\t{rhs}\t{weight}",
}
_LEXICON_LINES = {"columns": "{weight} {tag} {word}", "trailing": "{tag} {word} {weight}"}
_LARGEST_TOTAL = 10**7  # of a category's counts, when they are recovered from its probabilities


def save(grammar: AnyGrammar, path: PathLike, format: str, lexicon: PathLike | None) -> None:
    """Write a grammar to `path`, and its words to `lexicon` if that is given or the format needs one."""
    if not isinstance(grammar, CFG) and lexicon is None:
        write_file(path, one_file(grammar, format))
        return
    grammar = not_latent(grammar, "a lexicon file")
    if lexicon is None and format in TWO_FILES:
        lexicon = lexicon_beside(path)
    if lexicon is not None and Path(lexicon).resolve() == Path(path).resolve():
        raise InputError(f"{path}: the grammar and the lexicon need a file each")
    texts = write(grammar, format, separate=lexicon is not None)
    with ExitStack() as files:  # neither file is replaced unless both can be written
        for target, text in zip((path, lexicon), texts, strict=True):
            if target is not None:
                files.enter_context(replacing(target)).write(text.encode())


def one_file(grammar: AnyGrammar, format: str) -> str | bytes:
    """Return the content of the grammar's one file: text, or for a latent grammar a ZIP archive."""
    check_choice("grammar format", format, FORMATS)
    if isinstance(grammar, CFG) or format != "chartwood":
        return write(not_latent(grammar, f"the {format} format"), format)[0]
    from chartwood.parser.grammar.latent.container import write_container

    return write_container(grammar)


def lexicon_beside(path: PathLike) -> Path:
    return Path(path).parent / f"{Path(path).stem}.lexicon"


def write(grammar: CFG, format: str, separate: bool = False) -> tuple[str, str]:
    """Return the text of the grammar file, and that of the lexicon file if the words are `separate`.

    Raise an `InputError` that says why, if the format cannot hold the grammar.
    """
    check_choice("grammar format", format, FORMATS)
    if separate and format not in (*TWO_FILES, "trailing"):
        raise InputError(f"the {format} format has no lexicon file")
    if isinstance(grammar, FeatureGrammar):
        if format not in ("features", "nltk", "chartwood"):
            context_free(grammar, f"the {format} format")  # which raises
        return write_features(grammar), ""
    if format == "features":
        raise InputError(f"the features format cannot hold {grammar.name}: it has no features; use nltk")
    if format == "chartwood":
        return write_native(grammar), ""
    if obstacle := _obstacle(grammar, format, separate):
        raise _cannot_hold(grammar, format, obstacle)
    if format in _WITH_OPERATORS:
        texts = _WITH_OPERATORS[format](grammar), ""
    else:
        texts = _tabulate(grammar, format, separate)
    if loss := _loss(grammar, format, texts):
        raise _cannot_hold(grammar, format, loss)
    if grammar.head_marks and format not in _WITH_OPERATORS:
        warn(f"the {format} format has no head marks, so they are left out; nltk and chartwood keep them")
    return texts


def _cannot_hold(grammar: CFG, format: str, reason: str) -> InputError:
    return InputError(f"the {format} format cannot hold {grammar.name}: {reason}")


def _obstacle(grammar: CFG, format: str, separate: bool) -> str | None:
    """Say why the format cannot hold the grammar, if that shows without trying."""
    convert = advice(command="add --cnf", python="call to_cnf first")
    if grammar.signatures or (grammar.labels and not grammar.patterns):
        train = advice(command="train --plain", python="train with plain=True")
        return f"it has no annotated categories or unknown-word model; use chartwood, or {train}"
    if any(entry.lhs in grammar.labels for entry in grammar.patterns):
        return "it has no hidden categories; use chartwood"
    if format in _WITH_OPERATORS:
        return None
    if grammar.patterns:
        return f"it has no ?, * or +; use nltk, or {convert}"
    if not grammar.weighted and format != "johnson":
        return f"it needs weights; {normalize_option()} gives a category's rules equal ones"
    for rule in grammar.rules:
        if is_lexical(rule):
            continue
        has_word = any(isinstance(symbol, Word) for symbol in rule.rhs)
        if format == "collins" and (len(rule.rhs) != 2 or has_word):
            return f"{rule} ({rule.place}) is not in Chomsky normal form; {convert}"
        if has_word and (separate or format == "trailing"):
            return f"{rule} ({rule.place}) has a word among other symbols; {convert}"
    return None


def _whole_counts(rules: Sequence[Rule]) -> list[str]:
    """Turn the weights of one category's rules into the smallest counts with those relative frequencies.

    If there are no such small counts, scale the weights' decimal digits up to whole numbers.
    """
    weights = [weight_of(rule) for rule in rules]
    shares = [Fraction(weight).limit_denominator(_LARGEST_TOTAL) for weight in weights]
    # If the shares have a common total, the first fifty show it. The least common multiple of thousands of
    # denominators could be enormous.
    total = math.lcm(*(share.denominator for share in shares[:50]))
    are_exact = all(map(math.isclose, shares, weights))
    if not are_exact or any(total % share.denominator != 0 for share in shares):
        shares = [Fraction(repr(weight)) for weight in weights]
        total = math.lcm(*(share.denominator for share in shares))
    return [str(share * total) for share in shares]


def _weight_texts(rules: Sequence[Rule], format: str, weighted: bool) -> list[str]:
    if not weighted:
        return ["" for _ in rules]
    if format in WITH_COUNTS:
        return _whole_counts(rules)
    return [str(rule.weight or 0) for rule in rules]


def _tabulate(grammar: CFG, format: str, separate: bool) -> tuple[str, str]:
    """Write a format that has one line for each rule. Return the grammar's text and the lexicon's."""
    template = "{lhs} -> {rhs} {weight}" if format == "trailing" and separate else _RULE_LINES[format]
    lines = []
    if format == "columbia":
        lines += [f"{symbol} ; 1.0" for symbol in grammar.start]
    lexical: list[tuple[Rule, str]] = []
    rules_of = grouped(grammar.rules, lambda rule: rule.lhs)
    # The start symbol goes first, since most of these formats cannot declare it.
    for lhs in sorted(rules_of, key=lambda category: category not in grammar.start):
        weights = _weight_texts(rules_of[lhs], format, grammar.weighted)
        if format == "collins":
            lines.append(f"{sum(map(int, weights))} NONTERMINAL {lhs}")
        for rule, weight in zip(rules_of[lhs], weights, strict=True):
            if separate and is_lexical(rule):
                lexical.append((rule, weight))
            else:
                kind = "UNARYRULE" if is_lexical(rule) else "BINARYRULE"
                rhs = " ".join(map(plain, rule.rhs))
                lines.append(template.format(weight=weight, kind=kind, lhs=lhs, rhs=rhs).strip())
    if not lines:
        lines.append("# All rules are in the lexicon.")
    return "".join(line + "\n" for line in lines), _lexicon_text(lexical, format)


def _lexicon_text(lexical: Sequence[tuple[Rule, str]], format: str) -> str:
    """Write lexical rules, each given with the text of its weight. bitpar has one line for each word."""
    lines = []
    if format == "bitpar":
        tags_of: dict[str, list[str]] = {}
        for rule, weight in lexical:
            tags_of.setdefault(plain(rule.rhs[0]), []).append(f"{rule.lhs} {weight}")
        lines = ["\t".join([word, *tags]) for word, tags in tags_of.items()]
    else:
        for rule, weight in lexical:
            lines.append(_LEXICON_LINES[format].format(weight=weight, tag=rule.lhs, word=plain(rule.rhs[0])))
    return "".join(line + "\n" for line in lines)


def _loss(grammar: CFG, format: str, texts: tuple[str, str]) -> str | None:
    """Read the `texts` back, and say how the result differs from the grammar, if it does."""
    try:
        lines, words = (numbered(lines_of(text, "line"), "line") for text in texts)
        copy = finish(read([lines], [words] if words else [], format), "the result", [], normalize=False)
    except InputError as error:
        return f"it could not be read back ({error})"
    weights = {(rule.lhs, rule.rhs): weight_of(rule) for rule in copy.rules}
    for rule in grammar.rules:
        if (rule.lhs, rule.rhs) not in weights:
            return (
                f"{rule} ({rule.place}) would be read back as another rule: the format cannot tell its "
                "words from categories, or gives one of its characters a meaning"
            )
        if not math.isclose(weights[rule.lhs, rule.rhs], weight_of(rule), rel_tol=1e-6):
            return (
                f"its weights would be read as counts, which changes {rule} ({rule.place}); "
                f"use {normalize_option()}"
            )
    if copy.start != grammar.start:
        return f"it declares no start symbol, and would take {copy.start[0]} for {' or '.join(grammar.start)}"
    return None if len(copy.rules) == len(grammar.rules) else "it would be read back with more rules"
