"""Writing a grammar in any format. What is written is read back first, so nothing is lost unnoticed."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path

from chartwood.base.errors import InputError, check_choice
from chartwood.base.files import PathLike, lines_of, replacing, write_file
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import finish
from chartwood.parser.grammar.features.fcfg import write_features
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.formats import FORMATS
from chartwood.parser.grammar.formats.arrow_writing import write_nltk, write_textbook
from chartwood.parser.grammar.formats.lines import numbered
from chartwood.parser.grammar.formats.native import write_native
from chartwood.parser.grammar.formats.reading import read
from chartwood.parser.grammar.index import grouped
from chartwood.parser.grammar.kinds import AnyGrammar, context_free, not_latent
from chartwood.parser.grammar.rules import Rule, Word, is_lexical, plain, weight_of

TWO_FILES = ("columns", "bitpar")
_COUNTS = ("collins", "bitpar")
_WHOLE: dict[str, Callable[[CFG], str]] = {
    "nltk": write_nltk,
    "textbook": write_textbook,
    "chartwood": write_native,
}
_RULE_LINES = {
    "columns": "{weight} {lhs} {rhs}",
    "bitpar": "{weight} {lhs} {rhs}",
    "jhu": "{weight}\t{lhs}\t{rhs}",
    "columbia": "{lhs} -> {rhs} ; {weight}",
    "collins": "{weight} {kind} {lhs} {rhs}",
    "johnson": "{weight} {lhs} --> {rhs}",
    "trailing": "{lhs}\t{rhs}\t{weight}",
}


def save(grammar: AnyGrammar, path: PathLike, format: str, lexicon: PathLike | None) -> None:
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
    check_choice("grammar format", format, FORMATS)
    if isinstance(grammar, CFG) or format != "chartwood":
        return write(not_latent(grammar, f"the {format} format"), format)[0]
    from chartwood.parser.grammar.latent.container import write_container

    return write_container(grammar)


def lexicon_beside(path: PathLike) -> Path:
    return Path(path).parent / f"{Path(path).stem}.lexicon"


def write(grammar: CFG, format: str, separate: bool = False) -> tuple[str, str]:
    """The text of the grammar file and, if `separate`, that of the lexicon file."""
    check_choice("grammar format", format, FORMATS)
    if separate and format not in (*TWO_FILES, "trailing"):
        raise InputError(f"the {format} format has no lexicon file")
    if isinstance(grammar, FeatureGrammar):
        if format not in ("features", "nltk", "chartwood"):
            context_free(grammar, f"the {format} format")
        return write_features(grammar), ""
    if format == "features":
        raise InputError(f"the features format cannot hold {grammar.name}: it has no features; use nltk")
    if format == "chartwood":
        return write_native(grammar), ""
    obstacle = _obstacle(grammar, format, separate)
    if not obstacle:
        texts = (_WHOLE[format](grammar), "") if format in _WHOLE else _tabulate(grammar, format, separate)
        obstacle = _loss(grammar, format, texts)
    if obstacle:
        raise InputError(f"the {format} format cannot hold {grammar.name}: {obstacle}")
    return texts


def _obstacle(grammar: CFG, format: str, separate: bool) -> str | None:
    if grammar.signatures or (grammar.labels and not grammar.patterns):
        return "it has no annotated categories or unknown-word model; use chartwood, or train --plain"
    if format in _WHOLE:
        return None
    if grammar.patterns:
        return "it has no ?, * or +; use nltk, or add --cnf"
    if not grammar.weighted and format != "johnson":
        return "it needs weights; --normalize gives a category's rules equal ones"
    for rule in grammar.rules:
        words = any(isinstance(symbol, Word) for symbol in rule.rhs)
        if format == "collins" and not is_lexical(rule) and (len(rule.rhs) != 2 or words):
            return f"{rule} ({rule.place}) is not in Chomsky normal form; add --cnf"
        if words and not is_lexical(rule) and (separate or format == "trailing"):
            return f"{rule} ({rule.place}) has a word among other symbols; add --cnf"
    return None


def _whole_counts(family: Sequence[Rule]) -> list[str]:
    """The smallest counts with these relative frequencies, or failing that, large ones."""
    shares = [Fraction(weight_of(rule)).limit_denominator(10**7) for rule in family]
    scale = math.lcm(*(share.denominator for share in shares[:50]))
    if not all(
        math.isclose(s, weight_of(r)) and scale % s.denominator == 0
        for s, r in zip(shares, family, strict=True)
    ):
        shares = [Fraction(repr(weight_of(rule))) for rule in family]
        scale = math.lcm(*(share.denominator for share in shares))
    return [str(share * scale) for share in shares]


def _tabulate(grammar: CFG, format: str, separate: bool) -> tuple[str, str]:
    template = "{lhs} -> {rhs} {weight}" if format == "trailing" and separate else _RULE_LINES[format]
    lines = [f"{symbol} ; 1.0" for symbol in grammar.start if format == "columbia"]
    words: dict[str, list[str]] = {}
    families = grouped(grammar.rules, lambda rule: rule.lhs)
    for lhs in sorted(families, key=lambda category: category not in grammar.start):
        family = families[lhs]
        weights = _whole_counts(family) if format in _COUNTS else [str(rule.weight or 0) for rule in family]
        if format == "collins":
            lines.append(f"{sum(map(int, weights))} NONTERMINAL {lhs}")
        for rule, weight in zip(family, weights, strict=True):
            rhs = " ".join(map(plain, rule.rhs))
            if not (separate and is_lexical(rule)):
                kind = "UNARYRULE" if is_lexical(rule) else "BINARYRULE"
                lines.append(
                    template.format(weight=weight if grammar.weighted else "", kind=kind, lhs=lhs, rhs=rhs)
                )
            elif format == "bitpar":
                words.setdefault(rhs, [rhs]).append(f"{lhs} {weight}")
            else:
                words[f"{lhs} {rhs}"] = [
                    f"{weight} {lhs} {rhs}" if format == "columns" else f"{lhs} {rhs} {weight}"
                ]
    rules_text = "".join(line.strip() + "\n" for line in lines or ["# All rules are in the lexicon."])
    return rules_text, "".join("\t".join(parts) + "\n" for parts in words.values())


def _loss(grammar: CFG, format: str, texts: tuple[str, str]) -> str | None:
    """How the grammar would differ when read back, if at all."""
    try:
        lines, words = (numbered(lines_of(text, "line"), "line") for text in texts)
        copy = finish(read([lines], [words] if words else [], format), "the result", [], normalize=False)
    except InputError as error:
        return f"it could not be read back ({error})"
    weights = {rule[:2]: weight_of(rule) for rule in copy.rules}
    for rule in grammar.rules:
        if rule[:2] not in weights:
            return (
                f"{rule} ({rule.place}) would be read back as another rule: the format cannot tell its "
                "words from categories, or gives one of its characters a meaning"
            )
        if not math.isclose(weights[rule[:2]], weight_of(rule), rel_tol=1e-6):
            return (
                f"its weights would be read as counts, which changes {rule} ({rule.place}); use --normalize"
            )
    if copy.start != grammar.start:
        return f"it declares no start symbol, and would take {copy.start[0]} for {' or '.join(grammar.start)}"
    return None if len(copy.rules) == len(grammar.rules) else "it would be read back with more rules"
