"""The grammar files of Yacc and Bison, whole or only their rules.

    %token NUMBER
    %%
    sum : sum '+' NUMBER    { $$ = $1 + $3; }
        | %empty
        ;

Only the rules are kept. Code and types are left out, and so is precedence: every reading is found. Every name
is read as a category here. Those without rules, the tokens, become words once all the files are read.

An *action* is the code in braces. "The usual reader" is the one for all notations that are not foreign.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import Draft, read_weight
from chartwood.parser.grammar.formats.detection.weights import LABEL
from chartwood.parser.grammar.formats.lines import ARROW, EMPTY, JoinedLines, Line
from chartwood.parser.grammar.formats.notation import NUMBER
from chartwood.parser.grammar.rules import Entry, Symbol, Word, words_in

_TOKEN = re.compile(
    rf"""
      (?P<skipped>   \s+ | // [^\n]* | \# (?!\s*[0-9.]) [^\n]* | /\* .*? \*/ | %\{{ .*? %\}}
                   | % [^\S\n] [^\n]*                       # a comment, outside Yacc proper
                   | (?<=[\w'"}}]) \[ [^\W\d] [\w.-]* \] )  # the name by which an action calls a symbol
    | (?P<separator> %% )
    | (?P<action>    (?:%\?)? \{{ )
    | (?P<directive> % [\w-]+ )
    | (?P<type>      < (?: [^<>\n] | < (?: [^<>\n] | <[^<>\n]*> )* > )* > )     # such as <list<int>>
    | (?P<literal>   ' (?: \\. | [^'\\\n] )* ' (?!\w) | " (?: \\. | [^"\\\n] )* " )
    | (?P<weight>    \[ \s* {NUMBER} \s* \] )
    | (?P<name>      [^\W\d] (?: [\w.'] | -(?!-*>) )* )
    | (?P<sign>      : (?![:=-]) | [|;] )
    | (?P<arrow>     {ARROW} )
    | (?P<unclosed>  /\* | %\{{ )
    | (?P<other>     [0-9]+ | :: | . )
    """,
    re.VERBOSE | re.DOTALL,
)
_IN_CODE = re.compile(
    r"""
    [{}]
    | /\* .*? (?: \*/ | \Z ) | // [^\n]*                        # a brace in a comment does not count,
    | " (?: \\. | [^"\\\n] )* " | ' (?: \\. | [^'\\\n] )* '     # nor does one in a string
    """,
    re.VERBOSE | re.DOTALL,
)
_WITH_ARGUMENT = ("%prec", "%dprec", "%merge", "%expect", "%expect-rr")  # these may stand within a rule
_DECLARATIONS = ("%token", "%term", "%left", "%right", "%nonassoc", "%precedence", "%type", "%union")


class _Token(NamedTuple):
    kind: str  # a group of _TOKEN; for a sign, the sign itself; "lhs" for a name with its colon
    text: str
    place: str


def is_yacc(lines: Sequence[Line]) -> bool:
    """Whether a file has rules with colons, and something that only Yacc has.

    A plain "S : NP VP ;" is left to the usual reader, which knows more operators and weights.
    """
    tokens: list[_Token] = []
    try:
        for token in _tokens(lines):
            if _rules_out_yacc(token, tokens):
                return False
            tokens.append(token)
    except InputError:  # a comment or some code is never closed, which `read_yacc` will report
        if any(line.text.startswith("%{") for line in lines):
            return True
    kinds = {token.kind for token in tokens}
    if "lhs" not in kinds:
        return False
    if any(map(_is_only_in_yacc, tokens)):
        return True
    if not _has_only_yacc_signs(tokens):
        return False
    return "separator" in kinds or _has_plain_action(tokens) or _has_yacc_layout(tokens, lines)


def _rules_out_yacc(token: _Token, earlier: Sequence[_Token]) -> bool:
    """Whether a token shows another notation, so that the rest of a large file need not be scanned."""
    if not earlier:
        return token.kind not in ("lhs", "directive", "separator")
    return token.kind == "arrow"


def _is_only_in_yacc(token: _Token) -> bool:
    """Whether a token is one of Yacc's own directives, or an action with $1 or a call in it."""
    if token.kind == "action":
        return re.search(r"\$[$\d]|\w\(", token.text) is not None
    return token.kind == "directive" and token.text in (*_DECLARATIONS, *_WITH_ARGUMENT, "%empty")


def _has_plain_action(tokens: Sequence[_Token]) -> bool:
    """Whether some braces hold no choice such as {a | b}, and no category as in { Statement }."""
    left_sides = {token.text for token in tokens if token.kind == "lhs"}
    for braces in (token.text for token in tokens if token.kind == "action"):
        names = re.findall(r"[^\W\d]\w*", braces)
        is_choice = re.search("[|,]", braces) and not re.search("[;=]", braces)
        if names and left_sides.isdisjoint(names) and not is_choice:
            return True
    return False


def _has_only_yacc_signs(tokens: Sequence[_Token]) -> bool:
    """Whether the rules are free of the operators, weights and angles that only the usual reader knows."""
    first_rule = next(at for at, token in enumerate(tokens) if token.kind == "lhs")
    for token in tokens[first_rule:]:
        is_weight = token.kind == "action" and re.fullmatch(rf"\{{\s*{LABEL}{NUMBER}\s*\}}", token.text)
        if is_weight or token.kind in ("other", "type"):
            return False
    return True


def _has_yacc_layout(tokens: Sequence[_Token], lines: Sequence[Line]) -> bool:
    """Whether the first left side has a line to itself. With its colon there, it may also be a heading."""
    left_sides = [token for token in tokens if token.kind == "lhs"]
    first = left_sides[0]
    rest = next(line.text for line in lines if line.place == first.place).partition(first.text)[2].strip()
    semicolons = [token for token in tokens if token.kind == ";"]
    is_alone = re.fullmatch(r"(:\s*)?(/[/*].*)?", rest) is not None
    return is_alone and (not rest.startswith(":") or len(semicolons) >= len(left_sides))


def _tokens(lines: Sequence[Line]) -> Iterator[_Token]:
    """Yield the tokens up to the %% after the rules. A name and its colon are one token."""
    held = None  # a name, until the next token shows whether it is a left side
    has_rules = False
    for token in _scan(JoinedLines(lines)):
        if held and token.kind == ":":
            has_rules = True
            yield held._replace(kind="lhs")
            held = None
            continue
        if held:
            yield held
        held = token if token.kind == "name" else None
        if token.kind == "separator" and has_rules:
            return
        if not held:
            yield token
    if held:
        yield held


def _scan(source: JoinedLines) -> Iterator[_Token]:
    """Yield every token of the text but comments and white space. A whole action is one token."""
    at = 0
    while match := _TOKEN.match(source.text, at):
        kind = match[0] if match["sign"] else str(match.lastgroup)
        if kind == "unclosed":
            raise source.error(at, f"missing closing {'*/' if match[0] == '/*' else '%}'} after {match[0]}")
        end = _end_of_action(source, match.end() - 1) if kind == "action" else match.end()
        if kind != "skipped":
            yield _Token(kind, source.text[at:end], source.place(at))
        at = end


def _end_of_action(source: JoinedLines, opener: int) -> int:
    """Return the position after the brace that closes the one at `opener`."""
    depth = 0
    for match in _IN_CODE.finditer(source.text, opener):
        if match[0] == "{":
            depth += 1
        elif match[0] == "}":
            depth -= 1
        if depth == 0:
            return match.end()
    raise source.error(opener, "missing closing brace: this action never ends")


def read_yacc(lines: Sequence[Line]) -> Draft:
    """Read a file, or raise an `InputError` at its first fault."""
    draft = Draft([], conventional_start=False)
    aliases: dict[Symbol, Symbol] = {}
    for first, *rest in _statements(list(_tokens(lines))):
        if first.kind == "lhs":
            draft.entries += _entries(first, rest)
        elif first.text == "%start":
            draft.start += [token.text for token in rest if token.kind == "name"]
            draft.start_place = first.place
        elif first.text == "%token":
            aliases |= _aliases(rest)
        elif first.kind not in ("directive", "separator"):
            raise InputError(
                f"{first.place}: expected a rule such as np : det n ; but found {first.text[:40]}"
            )
    # A token and its alias are one word. If the rules use both, the alias is how it is typed.
    used = {symbol for entry in draft.entries for symbol in entry.rhs}
    aliases = {name: alias for name, alias in aliases.items() if alias in used}
    for at, entry in enumerate(draft.entries):
        draft.entries[at] = entry._replace(rhs=tuple(aliases.get(symbol, symbol) for symbol in entry.rhs))
    # A rule with the token "error" recovers from a mistake, and is no part of the language.
    is_whole_file = any(line.text.startswith("%%") for line in lines)
    if is_whole_file and all(entry.lhs != "error" for entry in draft.entries):
        draft.entries = [entry for entry in draft.entries if "error" not in entry.rhs]
    return draft


def _statements(tokens: Sequence[_Token]) -> list[list[_Token]]:
    """Cut the tokens before each rule and each declaration. Yacc needs no semicolon after either."""
    statements: list[list[_Token]] = []
    for token in tokens:
        in_rule = bool(statements) and statements[-1][0].kind == "lhs"
        is_part_of_rule = in_rule and token.text in (*_WITH_ARGUMENT, "%empty")
        if not statements or (token.kind in ("lhs", "directive", "separator") and not is_part_of_rule):
            statements.append([])
        statements[-1].append(token)
    return statements


def _aliases(declared: Sequence[_Token]) -> dict[Symbol, Symbol]:
    """Map each name to the string after it, in a declaration such as %token PLUS 258 "+"."""
    aliases: dict[Symbol, Symbol] = {}
    name = None
    for token in declared:
        if token.kind == "name":
            name = token.text
        elif name and token.text.startswith('"') and len(words := _words(token)) == 1:
            aliases[name] = words[0]
    return aliases


def _entries(lhs: _Token, tokens: Sequence[_Token]) -> Iterator[Entry]:
    """Yield an entry for each alternative of a rule."""
    rhs: list[Symbol] = []
    weight = None
    place = lhs.place
    previous = lhs
    for token in tokens:
        if token.kind == "|":
            yield Entry(lhs.text, tuple(rhs), weight, place)
            rhs = []
            weight = None
            place = token.place
        elif previous.kind == ";" and token.kind != ";":
            raise InputError(
                f"{token.place}: {token.text[:40]} follows a ; and is no left side: is a : missing?"
            )
        elif previous.text in _WITH_ARGUMENT or token.text in EMPTY:
            pass
        elif token.kind == "name":
            rhs.append(token.text)
        elif token.kind == "literal":
            rhs += _words(token)
        elif token.kind == "weight":
            weight = read_weight(token.text.strip("[ ]\t\n"), token.place)
        elif token.kind in ("other", ":"):
            raise InputError(
                f"{token.place}: cannot read {token.text} in a rule of Yacc: quote each word in full"
            )
        previous = token
    yield Entry(lhs.text, tuple(rhs), weight, place)


def _words(literal: _Token) -> list[Word]:
    """Return the words of a quoted literal.

    A line end can be no word of a sentence, so the literal '\\n' stays a backslash and an n.
    """
    return words_in(re.sub(r"""\\([\\'"])""", r"\1", literal.text[1:-1]))
