"""The messages for the two views that the workbench takes from the explorer: the forest, and the steps."""

from dataclasses import replace

from chartwood.base.facades import inner
from chartwood.explorer.step_data import step_data
from chartwood.explorer.views import picture_view
from chartwood.forest.forest import Forest
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.pipeline import Pipeline
from chartwood.workbench.answers.readings import chosen_part
from chartwood.workbench.jobs import Message, View
from chartwood.workbench.loading import Loaded


def forest_message(whole: Forest, view: View) -> Message:
    forest = inner(chosen_part(whole, view.constraints))
    if forest.source is None:
        return {"kind": "forest", "omitted": []}
    picture, omitted = picture_view(forest)
    return {"kind": "forest", "omitted": omitted, **picture}


def steps_message(grammar: Loaded, sentence: str, strategy: str) -> Message:
    pipeline = grammar.pipeline
    assert pipeline is not None
    if not isinstance(pipeline.grammar, CFG):  # a latent grammar has no agenda
        return {"kind": "steps"}
    if strategy:
        pipeline = Pipeline(pipeline.grammar, replace(pipeline.settings, strategy=strategy, engine="auto"))
    tokens = grammar.tokens(sentence)
    omitted: list[str] = []
    steps = step_data(pipeline.agenda, tokens, omitted)
    return {"kind": "steps", "tokens": [token.text for token in tokens], "omitted": omitted, **steps}
