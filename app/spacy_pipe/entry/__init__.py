"""The entry point that tells spaCy how to make the component "chartwood".

spaCy imports this for every pipeline, also for one without the component. Importing a module under
`chartwood` would import the whole package first. So pyproject.toml installs this folder under a name of its
own, `chartwood_spacy`, and the package is not imported until a component is made.
"""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


def make_component(
    nlp: Language,
    name: str,
    grammar: str = "english-wide",
    max_tokens: int | None = None,
    max_memory: float | None = None,
    max_work: float | None = None,
) -> Callable[[Doc], Doc]:
    """spaCy passes the pipeline and the component's name, and then the settings of its `config`."""
    from chartwood.spacy_pipe.component import Component

    limits = {"max_tokens": max_tokens, "max_memory": max_memory, "max_work": max_work}
    return Component(grammar, {limit: value for limit, value in limits.items() if value is not None})


Language.factory("chartwood", func=make_component)
