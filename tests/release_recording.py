"""Records a release's answers to the cases of release_cases.py. With that release installed, run:

    python tests/release_recording.py tests/samples/release-X.Y

tests/app/test_recorded_releases.py compares today's answers with those of every such folder.
"""

import dataclasses
import json
import os
import pickle
import shlex
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import chartwood
from release_cases import COMMANDS, EXPRESSIONS, INPUTS, PICKLED_OBJECTS, PICKLED_RESULTS, SETUP, STORED

ROOT = Path(__file__).parent.parent
PICKLES_IN_A_FOLDER = 15

# The values of these keys are text or advice for people, which may change.
FOR_PEOPLE = {"error", "gloss", "message", "nearest", "notes"}
# So is the "text" of an analysis, a question or an answer, which is known by one of these keys beside it.
# Any other "text" is the user's own.
BESIDE_WORDING = {"gloss", "answers", "constraint"}


def lay_out(folder, inputs):
    """Put the files that the commands and expressions name into a folder."""
    shutil.copytree(ROOT / "examples" / "data", folder / "examples" / "data")
    for name in STORED:
        shutil.copy(ROOT / "tests" / "samples" / name, folder)
    for name, text in inputs.items():
        (folder / name).write_bytes(text.encode())


def as_data(value):
    """A Python result as JSON data, without the text that is meant for people."""
    if isinstance(value, chartwood.Tree):
        features = [as_data(subtree.features) for subtree in value.subtrees()]
        return {"tree": str(value), "logprob": value.logprob, "features": features}
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
        return as_data({name: getattr(value, name) for name in names})
    if hasattr(value, "_asdict"):
        fields = value._asdict()
        is_word = list(fields) == ["text"]
        return {"word": value.text} if is_word else as_data(fields)
    if isinstance(value, Mapping):
        items = {str(key): each for key, each in value.items()}
        for_people = FOR_PEOPLE | {"text"} if BESIDE_WORDING & items.keys() else FOR_PEOPLE
        return {key: bool(each) if key in for_people else as_data(each) for key, each in items.items()}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Iterable):
        return [as_data(each) for each in value]
    return str(value)


def record_command(command):
    before = set(Path().iterdir())
    ran = subprocess.run(
        [sys.executable, "-m", "chartwood", *shlex.split(command)], capture_output=True, encoding="utf-8"
    )
    if ran.returncode not in (0, 1) or "Traceback" in ran.stderr:
        sys.exit(f"chartwood {command} failed, so it pins nothing:\n{ran.stderr}")
    wrote = {}
    for path in sorted(set(Path().iterdir()) - before):
        wrote[path.name] = path.read_text("utf-8")
        path.unlink()
    return {"command": command, "code": ran.returncode, "printed": ran.stdout, "wrote": wrote}


def record_pickles(target, kind, cases, names):
    for number, (made, check) in enumerate(cases.items()):
        folder = target / f"{kind}-{number // PICKLES_IN_A_FOLDER + 1}"
        folder.mkdir(exist_ok=True)
        thing = eval(made, names)
        file = folder / f"{number + 1:02}.pickle"
        file.write_bytes(pickle.dumps(thing))
        value = as_data(eval(check, names | {"it": thing}))
        yield {"file": f"{folder.name}/{file.name}", "made": made, "check": check, "value": value}


def record(target):
    target.mkdir()
    names = {}
    exec(SETUP, names)
    pickles = [
        *record_pickles(target, "objects", PICKLED_OBJECTS, names),
        *record_pickles(target, "results", PICKLED_RESULTS, names),
    ]
    outputs = {
        "inputs": INPUTS,
        "runs": [record_command(command) for command in COMMANDS],
        "setup": SETUP,
        "results": {expression: as_data(eval(expression, names)) for expression in EXPRESSIONS},
        "pickles": pickles,
    }
    sections = ",\n".join(f"{json.dumps(key)}: {one_a_line(value)}" for key, value in outputs.items())
    (target / "outputs.json").write_text("{\n" + sections + "\n}\n", "utf-8")


def one_a_line(value):
    if isinstance(value, list):
        return "[\n" + ",\n".join(map(json.dumps, value)) + "\n]"
    if isinstance(value, dict):
        return "{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in value.items()) + "\n}"
    return json.dumps(value)


if __name__ == "__main__":
    destination = Path(sys.argv[1]).resolve()
    warnings.simplefilter("ignore", chartwood.ChartwoodWarning)
    with tempfile.TemporaryDirectory() as scratch:
        lay_out(Path(scratch), INPUTS)
        os.chdir(scratch)
        record(destination)
