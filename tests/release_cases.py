"""What is pinned of each release from 1.1 on: commands, Python expressions and objects to pickle.

release_recording.py writes a release's answers into a folder of samples. A folder holds its own cases, so a
case that is added here changes nothing in an earlier release's samples.
"""

STORED = [
    "grammar-v1.chartwood",
    "grammar-v2.chartwood",
    "forest-v1.json",
    "forest-v1-features.json",
    "forest-v1-free-variables.json",
    "forest-v1-heads.json",
    "forest-v1-offsets.json",
]

SHIP = "the viking killed the pirate with a sword on a ship"
COOK = "The cook cleaned the kettles with sand ."
LATENT = "-g grammar-v2.chartwood"

INPUTS = {
    "harbour.txt": f"{COOK}\nThe Captain zorped 12 blickets .\nOlaf found a map of the island .\n",
    "running.txt": "The cook opened a barrel. Olaf cleaned\nthe deck with sand.\n\nThe boy found a chest.\n",
    "agreement.txt": "she sleeps\nthese dog sleeps\nwho does she think they see\n",
    "garden.txt": "the horse raced past the barn fell\nthe horse the\nthe horse fell\n",
    "marked.txt": "the viking killed (the pirate with a sword)\n(a pirate) killed the viking on a ship\n",
    "expected.txt": "1 : she sleeps\n* these dog sleeps\n2 : they see the sheep\n",
    "right.heads": "VP right NP\n* right\n",
    "short.prm": "CUTOFF_LEN 8\nLABELED 0\nDELETE_LABEL .\n",
    "prose.txt": "The viking killed the pirate\nwith a sword.  A pirate killed the viking.\n\nThe ship.\n",
    "horses.txt": "The horse fell. The horse\nraced past the barn.\n",
    "heads.pcfg": "S -> N *P* [0.4] | *N* V N [0.6]\nP -> *V* N [1]\nN -> 'owls' [0.5] | 'mice' [0.5]\n"
    "V -> 'hunt' [1]\n",
    "classes.cfg": "S -> N V | V N\nN -> 'duck' | 'fish'\nV -> 'duck' | 'fish'\n",
    "binary.pcfg": "S -> N @S [1]\n@S -> V N [1]\nN -> 'owls' [0.5] | 'mice' [0.5]\nV -> 'hunt' [1]\n",
    "pinned.txt": f"{SHIP}\n  best: with@killed\n  some: on@pirate\n  none: NP:3-8\n",
    "bank.mrg": "(S (NP-SBJ (NNS Owls)) (VP (VBP hunt) (NP (NNS mice)) (ADVP (-NONE- *T*))) (. .))\n"
    "(S (NP (NP (NNS Mice)) (PP (IN in) (NP (NNS barns))))\n   (VP (VBP hide)))\n",
    "broken.mrg": "(S (N owls) (V hunt))\n(S (N mice) (V hide)))\n(S (N owls) (V sleep))\n",
    "lemmas.mrg": "(S (NP (NNS owls owl)) (VP (VBD hid hide)))\n",
    "gold.mrg": "(S (NP (N owls)) (VP (V hunt) (NP (N mice)) (ADVP (R now))))\n",
    "guess.mrg": "(S (NP (N <unk>)) (VP (V hunt) (VP|<NP-ADVP> (NP (N mice)) (ADVP (R now)))))\n",
}

COMMANDS = [
    # Latent grammars. english-wide is left out because it may be retrained.
    *(
        f"parse {LATENT} -i harbour.txt -k 2 --format {name}"
        for name in ("json", "brackets", "indented", "conllu")
    ),
    f"parse {LATENT} '{COOK}' --decode mbr --inside --format json",
    f"parse {LATENT} '{COOK}' --beam 0 -k 3 --inside --format json",
    f"parse {LATENT} '{COOK}' --readings -k 2 --format json",
    f"parse {LATENT} '{COOK}' --require NP:3-7 --format json",
    f"parse {LATENT} 'Olaf/NNP found/VBD sand/NN' --tagged --format json",
    f"parse {LATENT} -i running.txt --split --jobs 2 --format json",
    f"forest {LATENT} '{COOK}' --prune 0.05 --format json",
    f"surprisal {LATENT} '{COOK}' --format json",
    f"evaluate examples/data/harbour-test.mrg {LATENT} --format json --parses out.mrg",
    f"generate {LATENT} --seed 1 -n 3",
    "check grammar-v2.chartwood --format json",
    # Feature grammars.
    "parse -g agreement -i agreement.txt --count --format json",
    "parse -g agreement -i agreement.txt --features --format json",
    *(
        f"parse -g agreement 'who does she see' --features --format {name}"
        for name in ("brackets", "indented", "latex", "qtree", "conllu")
    ),
    "parse -g meanings 'Olaf sees a pirate with a telescope' --all --format json",
    "explain -g meanings 'Olaf sees a pirate with a telescope' --format json",
    "explain --load forest-v1-features.json --format json",
    "forest -g agreement 'the sheep sleeps' --format json",
    "trace -g agreement 'she sleeps' --format json",
    "chart -g agreement 'she sleeps' --format markdown",
    "check agreement --sentences expected.txt --format json",
    "convert agreement",
    "convert meanings",
    "generate agreement -n 8",
    "generate agreement --seed 2 -n 4",
    # Surprisal and EM.
    "surprisal -g garden -i garden.txt --format json",
    "surprisal -g garden -i garden.txt --format tsv",
    "surprisal -g garden 'the horse' --next 3 --format json",
    "surprisal -g gap 'c a b' --format json",
    "surprisal -g cycle step --format json",
    "surprisal -g grammar-v1.chartwood 'Frodo sent the cake to Sam' --next 2 --format json",
    "reestimate -g viking -i examples/data/raids.txt --iterations 3 --jobs 1 -o out.pcfg",
    "reestimate -g viking -i marked.txt --iterations 2 --seed 4 --jobs 1 -o out.pcfg",
    "reestimate --categories 2 -i examples/data/raids.txt --iterations 2 --seed 1 --jobs 1 -o out.pcfg",
    # What else release 1.1 added.
    f"parse -g viking '{SHIP}' --readings -k 5 --format json",
    f"parse -g viking '{SHIP}' --heads right.heads --format conllu",
    f"explain -g viking '{SHIP}' --format json",
    f"explain -g viking '{SHIP}' --require NP:6-11 -k 1 --analyses 1 --format json",
    "forest -g garden -i garden.txt --format json",
    "forest -g garden -i garden.txt --format egret",
    "score examples/data/harbour-test.mrg examples/data/harbour-test.mrg --params short.prm --format json",
    "train examples/data/harbour-train.mrg -o -",
    # Release 1.2: attachments, and constraints on a word.
    f"explain -g viking '{SHIP}' --min-share 0.2 --format json",
    f"explain -g viking '{SHIP}' --require with@killed --forbid 8@7 --format json",
    f"explain -g viking '{SHIP}' --heads right.heads --format json",
    "explain -g viking -i prose.txt --split --jobs 2 --format json",
    "explain -g classes.cfg 'duck fish' --format json",
    "parse -g classes.cfg 'duck fish' --require duck=verb --all --format brackets",
    f"parse -g viking '{SHIP}' --confidence --format conllu",
    "parse -g heads.pcfg 'owls hunt mice' --confidence --format conllu",
    f"forest -g viking '{SHIP}' --heads right.heads --require NP:6-11 --format json",
    "forest -g heads.pcfg 'Owls  hunt mice.' --format json",
    "check viking --sentences pinned.txt --format json",
    # Release 1.2: offsets, draws and given trees.
    "parse -g viking -i prose.txt --split --format json",
    "parse -g viking -i prose.txt --split --format lists",
    f"parse -g viking '{SHIP}' --sample 4 --seed 1 --format json",
    "parse -g binary.pcfg 'owls hunt mice' --unbinarise --format brackets",
    "check examples/data/galley.pcfg --trees examples/data/galley.mrg --format json",
    "check binary.pcfg --trees gold.mrg --each --max-rank 2 --jobs 2 --no-lemmas --format json",
    *(
        f"generate viking --trees --seed 1 -n 2 --format {name}"
        for name in ("json", "brackets", "indented", "lists", "bllip", "conllu")
    ),
    "generate viking --trees -n 2 -o out.mrg",
    *(f"surprisal -g garden -i garden.txt --summary --format {name}" for name in ("json", "tsv")),
    "surprisal -g garden -i horses.txt --split --format tsv",
    # Release 1.2: treebanks.
    *(
        f"trees bank.mrg --format {name}"
        for name in ("brackets", "indented", "lists", "json", "words", "tagged", "conllu", "latex", "qtree")
    ),
    *(
        f"trees bank.mrg --clean --match 'NP !< PP' --format {name}"
        for name in ("brackets", "indented", "json", "conllu")
    ),
    "trees bank.mrg --match 'NP < PP' --whole --no-places",
    "trees bank.mrg --first 1 --places",
    "trees bank.mrg --match '/^NP/' --count",
    "trees bank.mrg --match '/^NP/' --count --format json",
    "trees bank.mrg --heads right.heads -o out.conllu",
    "trees broken.mrg --skip-malformed --encoding latin-1",
    "trees guess.mrg --unbinarize",
    "trees lemmas.mrg --lemmas",
    "train lemmas.mrg --lemmas --plain -o -",
    "score gold.mrg guess.mrg --unbinarise --each --no-lemmas --format json",
    f"evaluate lemmas.mrg {LATENT} --lemmas --format json",
]

SETUP = f"""
from chartwood import *
viking = Parser(Grammar.load("viking"))
garden = Parser(Grammar.load("garden"))
latent = Parser(Grammar.load("grammar-v2.chartwood"))
agreement = Parser(Grammar.load("agreement"))
meanings = Parser(Grammar.load("meanings"))
ship = viking.parse({SHIP!r})
cook = latent.parse({COOK!r})
gap = agreement.parse("who does she see")
sees = meanings.parse("Olaf sees a pirate with a telescope")
flies = Parser(Grammar.load("english")).parse("time flies like an arrow")
trees = list(read_trees("examples/data/harbour-train.mrg"))
raids = ["the viking killed the pirate with a sword", "a pirate killed the viking on a ship"]
prose = split_sentences("A pirate killed the viking.\\nThe  Viking killed the pirate with a sword.")
typed = viking.parse(prose[1])
marked = parse("owls hunt mice", "heads.pcfg")
loser = viking.assess(ship.k_best(3)[2])
refused = viking.assess("(S (NP (Det the) (N ship)) (VP (V sank)))")
bank = Tree.from_string("(S (NP (NP (N mice)) (PP (P in) (NP (N barns)))) (VP (V hide)))")
owls = Grammar.from_rules([Rule("S", ["N", Word("hunt")], 1.0), "N -> 'owls' [1.0]"])


def saved(thing, name):
    import pathlib, tempfile

    with tempfile.TemporaryDirectory() as folder:
        thing.save(pathlib.Path(folder, name))
        return pathlib.Path(folder, name).read_bytes()


def latent_version(grammar):
    import io, json, zipfile

    return json.loads(zipfile.ZipFile(io.BytesIO(saved(grammar, "a"))).read("header.json"))["version"]
"""

EXPRESSIONS = [
    *(
        f"{forest}.{call}"
        for forest in ("ship", "flies", "gap", "sees")
        for call in (
            "tokens",
            "count()",
            "inside()",
            "k_best(5)",
            "best('mbr')",
            "posteriors()",
            "expected_counts()",
            "readings(3)",
            "questions()",
            "ambiguities()",
            "best().spans()",
        )
    ),
    "ship.outside('NP:3-8')",
    "list(ship.narrowed(['NP:3-8'], [('NP', 6, 11)]))",
    "list(ship.pruned(0.3))",
    "ship.rescored(lambda label, start, end: 2.0 * (label == 'NP')).k_best(3)",
    "Forest.from_graph(ship.graph).k_best(2)",
    "ship.graph.graph['root']",
    "Forest.load('forest-v1-features.json').k_best(2)",
    "cook.k_best(3)",
    "cook.inside()",
    "cook.readings(2)",
    "cook.posteriors()['NP', 3, 7]",
    "list(viking.parse_many([*raids, 'the ship'], k=2, count=True, inside=True))",
    "list(garden.trace('the horse fell'))",
    "garden.chart('the horse fell').cells",
    "garden.surprisal('the horse raced past the barn fell')",
    "garden.next_words('the horse')",
    "viking.grammar.rules",
    "list(viking.grammar.sample(3, seed=1))",
    "list(agreement.grammar.sentences(5))",
    "Grammar.load('show').check()",
    "reestimate(viking.grammar, raids, iterations=3).rules",
    "score(trees[:5], [*trees[:4], None])",
    "evaluate(Parser(train(trees[:15])), trees[15:])",
    # Release 1.2.
    *(f"{forest}.{call}" for forest in ("ship", "sees", "marked") for call in ("attachments()", "entropy()")),
    "ship.attachments('right.heads')",
    "cook.attachments()[5, 2]",
    "ship.explain()",
    "ship.explain(heads='right.heads', min_share=0.2)",
    "list(ship.narrowed('with@killed', '8@7'))",
    "ship.posteriors()['NP:3-8']",
    "ship.sample(4, seed=1)",
    "Forest.load('forest-v1-heads.json').attachments()",
    "Forest.load('forest-v1-offsets.json').best().phrases()",
    "Forest.load('forest-v1-free-variables.json').k_best(2)",
    "parse(raids[0], 'viking').best(), Parser('viking').parse(raids[0]).count()",
    "[(each.text, each.char_start, each.char_end, each.line) for each in prose]",
    "typed.best().phrases()",
    "typed.best().phrases('NP')",
    "loser, loser.allowed, loser.factor",
    "refused, refused.allowed, refused.factor",
    "viking.assess(loser.tree, max_rank=1).rank",
    "agreement.assess(gap.best()).allowed",
    "bank[0, 1], len(bank), list(bank), bank.pos(), bank.height()",
    "[(each, each.is_lexical()) for each in bank.productions()]",
    "bank.search('NP < PP'), bank.search('N > (NP !$ PP)')",
    "list(bank.subtrees(filter=lambda tree: tree.label == 'NP'))",
    "bank.format('lists')",
    "[saved(bank, name).decode() for name in ('a.mrg', 'a.json', 'a.conllu')]",
    "list(read_trees('lemmas.mrg', lemmas=True))",
    "owls.rules, owls.start",
    "list(owls.with_rules(['N -> \"mice\" [0.5]']).without_rules(['N -> \"owls\"']).sentences())",
    "latent_version(latent.grammar)",
]

# Each of these is pickled, and the expression beside it tells whether it came back whole.
PICKLED_OBJECTS = {
    "ship.best()": "it",
    "gap.best()": "it",
    "sees.best()": "it",
    "ship": "it.tokens, list(it), it.inside()",
    "gap": "list(it)",
    "sees": "list(it)",
    "cook.pruned(0.01)": "it.k_best(2)",
    "viking.grammar": "it.rules, it.start, Parser(it).parse(raids[0]).best()",
    "agreement.grammar": "str(it), Parser(it).parse('who does she see').best()",
    "meanings.grammar": "str(it), Parser(it).parse('Olaf sees a pirate').best()",
    "Grammar.load('grammar-v1.chartwood')": "Parser(it).parse('Frodo sent the cake to Sam').best()",
    "latent.grammar": "Parser(it).parse(cook.tokens).best()",
    "viking": "it.parse(raids[0]).best()",
    "Parser(garden.grammar, 'earley', 'queue')": "it.parse('the horse fell').best()",
    "latent": "it.parse(cook.tokens).best()",
    # Release 1.2.
    "typed": "it.best().phrases()",
    "typed.best()": "it.phrases()",
    "marked": "it.attachments()",
    "marked.best()": "it.phrases()",
    "Grammar.load('heads.pcfg')": "Parser(it).parse('owls hunt mice').attachments()",
    "owls": "it.rules",
}
PICKLED_RESULTS = {
    "ship.questions()": "it",
    "ship.ambiguities()": "it",
    "ship.readings(2)": "it",
    "ship.posteriors()": "it",
    "ship.expected_counts()": "it, it['NP -> NP PP']",
    "ship.graph": "it.number_of_nodes(), it.number_of_edges(), Forest.from_graph(it).k_best(2)",
    "list(viking.parse_many(raids, count=True))": "it",
    "list(garden.trace('the horse fell'))": "it",
    "garden.chart('the horse fell').cells": "it",
    "garden.chart('the horse fell')": "it.cells, it.format('markdown')",
    "garden.surprisal('the horse fell')": "it",
    "viking.grammar.rules": "it",
    "Grammar.load('show').check()": "it",
    "score(trees[:2], trees[:2])": "it",
    "[InputError('a'), LimitError('b'), CycleError('c')]": "[(type(e).__name__, str(e)) for e in it]",
    # Release 1.2.
    "ship.attachments()": "it",
    "ship.explain()": "it, bool(str(it))",
    "viking.parse('a pirate killed the viking').explain()": "it, bool(str(it))",
    "loser": "it, it.factor",
    "refused": "it, it.allowed",
    "prose": "[(each.text, each.char_start, each.line) for each in it]",
    "typed.best().phrases()": "it",
    "bank.productions()": "it",
    "list(viking.parse_many(prose))": "[result.trees[0].phrases() for result in it]",
}
