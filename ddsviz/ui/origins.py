"""The data that a link can name: a sample or a generator, with its settings. No Streamlit here."""

import ast
import inspect
import json
import re
from collections.abc import Callable

from ddsviz.core.errors import InputError
from ddsviz.data import generators
from ddsviz.data.dataset import Dataset
from ddsviz.data.prepare.preparation import Preparation
from ddsviz.data.read.reader import read_table
from ddsviz.data.samples import load_sample, prepare_sample, sample_path
from ddsviz.output.figures.text import shorten

MOST_CELLS = 50_000_000
"""A link makes no larger data, since whoever follows it has not seen their size."""
GENERATORS: dict[str, Callable[..., Dataset]] = {
    name: function
    for name, function in vars(generators).items()
    if hasattr(function, "__wrapped__")
}
_SAMPLE = re.compile(r"^data = ddsviz\.load_sample\('(\w+)'\)\Z", re.MULTILINE)
_PREPARED = re.compile(
    r"\(sample_path\('(\w+)'\)\)\ndata = ddsviz\.prepare\(table, ddsviz\.(.*)\)\Z"
)
_GENERATED = re.compile(r"^data = generators\.(\w+)\((.*)\)\Z", re.MULTILINE)


def origin(data: Dataset) -> dict[str, str]:
    """The call in `data.code`, as a link's parameters. There are none for a user's own data."""
    if found := _SAMPLE.search(data.code):
        return {"sample": found[1]}
    if found := _GENERATED.search(data.code):
        call = found[2].replace('float("inf")', "inf").replace("=", ":").replace(" ", "")
        return {"generator": found[1], "with": call}
    if found := _PREPARED.search(data.code):
        try:
            keywords = getattr(ast.parse(found[2], mode="eval").body, "keywords", ())
            plan = {keyword.arg: ast.literal_eval(keyword.value) for keyword in keywords}
            return {"sample": found[1], "with": json.dumps(plan, separators=(",", ":"))}
        except (SyntaxError, ValueError, TypeError):
            return {}
    return {}


def load(sample: str | None, generator: str | None, settings: str | None) -> Dataset:
    """The data that a link's `sample` or `generator`, and its `with`, name."""
    if generator is None:
        return _sample(shorten(sample or "", 40), settings)
    if sample is not None:
        raise InputError("It names both a sample and a generator.")
    if generator not in GENERATORS:
        known = ", ".join(GENERATORS)
        raise InputError(f"There is no generator “{shorten(generator, 40)}”. Choose from {known}.")
    return GENERATORS[generator](**arguments(generator, settings or ""))


def arguments(generator: str, settings: str) -> dict[str, float | None]:
    """A value for each of a generator's parameters, from text such as `n:50,rho:0.5`."""
    parameters = inspect.signature(GENERATORS[generator]).parameters
    values = {name: parameter.default for name, parameter in parameters.items()}
    for part in filter(None, settings.split(",")):
        name, _, text = part.partition(":")
        if name not in values:
            raise InputError(
                f"{generator} has no setting “{shorten(name, 40)}”. It has {', '.join(values)}."
            )
        if text == "None" and parameters[name].default is None:
            continue
        whole = isinstance(parameters[name].default, int)
        try:
            values[name] = int(text) if whole else float(text)
        except ValueError:
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{name} must be {kind}; got “{shorten(text, 40)}”.") from None
    if (rows := values.get("n", 1)) * values.get("p", rows) > MOST_CELLS:
        raise InputError(f"Data of over {MOST_CELLS:,} cells are generated on the Data page only.")
    return values


def _sample(name: str, settings: str | None) -> Dataset:
    if not settings:
        return load_sample(name)
    table = read_table(sample_path(name))
    try:
        return prepare_sample(name, table, Preparation.from_dict(json.loads(settings)))
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError):
        raise InputError("Its “with” does not say how to prepare a sample.") from None
