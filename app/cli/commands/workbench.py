"""The `workbench` command: gather the files and options, start the server, and open the browser."""

import threading
from dataclasses import dataclass
from typing import Annotated

from chartwood.base.errors import check_choice
from chartwood.cli.console import DONE, tell
from chartwood.cli.option_groups import ParserOptions
from chartwood.cli.options import Exact, GrammarArgument, Tagged, grammar_option, option
from chartwood.parser.grammar.formats import FORMATS
from chartwood.workbench.desk import Desk


@dataclass
class _Setup(ParserOptions):
    """The usual options. Only the help for -g differs, as the workbench has no one default grammar."""

    grammar: Annotated[list[str] | None, grammar_option("a choice of the bundled ones")] = None


def workbench(
    name: GrammarArgument = None,
    *,
    setup: _Setup,
    sentences: Annotated[
        str | None,
        option("--sentences", metavar="FILE", help="Test sentences, as for check; they can be edited too."),
    ] = None,
    port: Annotated[
        int, option("--port", metavar="N", help="Listen on this port. Default: a free one.", min=0, max=65535)
    ] = 0,
    no_browser: Annotated[bool, option("--no-browser", help="Only print the address.")] = False,
    exact: Exact = False,
    tagged: Tagged = False,
) -> int:
    """Edit a grammar in the browser, and watch its readings change. With no file: the bundled grammars.

    A grammar or a file of test sentences that does not exist is made by the first save.

    Example: chartwood workbench

    Example: chartwood workbench my.cfg --sentences tests.txt
    """
    import webbrowser

    from chartwood.workbench.jobs import Options
    from chartwood.workbench.server import serve

    if setup.grammar_format is not None:
        check_choice("grammar format", setup.grammar_format, FORMATS)
    desk = Desk(setup.named(name), setup.lexicon or [], sentences, setup.encoding)
    options = Options(
        engine=setup.settings(),
        format=setup.grammar_format,
        start=tuple(setup.start or ()),
        normalize=setup.normalize,
        encoding=setup.encoding,
        max_size=setup.max_grammar_size,
        exact=exact,
        tagged=tagged,
    )

    def announce(address: str) -> None:
        print(address, flush=True)
        tell("note", "the workbench is at that address, for this machine only; Ctrl-C stops it")
        for document in desk.documents:
            if document.is_new:
                tell("note", f"{document.name} is a new file: the first save makes it")
        if not no_browser:
            # This needs a thread, because opening a text browser returns only when the user quits it.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(desk, options, port, announce)
    return DONE
