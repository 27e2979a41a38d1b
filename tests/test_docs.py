"""The examples in the README and the docs run, and their links lead somewhere."""

import re
from importlib.util import find_spec
from pathlib import Path

import pytest

import ddsviz

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)


def read(page):
    return page.read_text(encoding="utf-8")


def sections(page):
    titles = re.findall(r"^#+ (.*)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(read(page))], ids=lambda page: page.name
)
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for code, shown in EXAMPLE.findall(read(page)):
        exec(compile(code, page.name, "exec"), namespace)
        printed = capsys.readouterr().out
        assert not shown or printed == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_modules_exist(page):
    for name, section in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", read(page)):
        target = page.parent / name if name else page
        assert target.exists() and (not section or section in sections(target)), (name, section)
    for module in re.findall(r"`(\w+/[\w/]+\.py)`", read(page)):
        assert (ROOT / module).exists() or (ROOT / "ddsviz" / module).exists(), module
    for module in re.findall(r"python -m ((?:ddsviz|docs|benchmarks)[\w.]*)", read(page)):
        assert find_spec(module), module


def test_every_public_name_loads_and_is_documented():
    library = read(ROOT / "docs" / "library.md")
    for name in ddsviz.__all__:
        assert callable(getattr(ddsviz, name)) and re.search(rf"`{name}\b", library), name
