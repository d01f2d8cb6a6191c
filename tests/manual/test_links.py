"""Every link of the manual leads to a file, a heading or a definition that exists.

A link to source whose text is one name in code, as [`Tank.left_at`](tank.py), must find that name
defined there.
"""

import ast
import re
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
MARKDOWN = MarkdownIt("commonmark").enable("table")


@cache
def tokens_of(page):
    return MARKDOWN.parse(page.read_text())


@cache
def anchors_of(page):
    """As GitHub makes them: a heading that repeats gets a number."""
    tokens, seen, anchors = tokens_of(page), Counter(), set()
    for opening, inline in pairwise(tokens):
        if opening.type == "heading_open":
            text = "".join(child.content for child in inline.children)
            slug = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            anchors.add(f"{slug}-{seen[slug]}" if seen[slug] else slug)
            seen[slug] += 1
    return anchors


def defined_in(nodes, prefix=""):
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield prefix + node.name
            if isinstance(node, ast.ClassDef):
                yield from defined_in(node.body, f"{prefix}{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (prefix + n.id for n in ast.walk(target) if isinstance(n, ast.Name))


@cache
def names_in(source):
    if source.suffix == ".py":
        return set(defined_in(ast.parse(source.read_text()).body))
    return set(re.findall(r"^\s*(?:message|enum|service|rpc) (\w+)", source.read_text(), re.M))


def is_named(code, source):
    return source.as_posix().endswith(f"/{code}") or code in names_in(source)


def links_of(page):
    """Each target, with the link's text if that is code and nothing else."""
    for inline in tokens_of(page):
        children = inline.children or []
        for k, child in enumerate(children):
            if child.type == "image":
                yield child.attrs["src"], None
            elif child.type == "link_open":
                is_code = [c.type for c in children[k + 1 : k + 3]] == ["code_inline", "link_close"]
                yield child.attrs["href"], children[k + 1].content if is_code else None


def faults_of(page):
    for link, code in links_of(page):
        if re.match(r"[a-z]+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = (page.parent / path).resolve() if path else page
        if not target.exists():
            yield f"{link}: no such file"
        elif anchor and not (target.suffix == ".md" and anchor in anchors_of(target)):
            yield f"{link}: no such heading"
        elif code and target.suffix in (".py", ".proto") and not is_named(code, target):
            yield f"{link}: does not define {code}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    assert list(faults_of(page)) == []


def test_every_page_can_be_reached_from_the_readme():
    reached, waiting = set(), [ROOT / "README.md"]
    while waiting:
        reached.add(page := waiting.pop())
        targets = {(page.parent / link.partition("#")[0]).resolve() for link, _ in links_of(page)}
        waiting += (targets & set(PAGES)) - reached
    assert set(PAGES) - reached == set()


def test_each_kind_of_broken_link_is_found(tmp_path):
    (tmp_path / "law.py").write_text("class Law:\n    def step(self): ...\n")
    page = tmp_path / "page.md"
    page.write_text(
        "# The `sqp` law\n[a](#the-sqp-law) [`Law.step`](law.py) [`law.py`](law.py)\n\n"
        "| x |\n|---|\n| [b](#limits) [c](gone.md) [`Law.plan`](law.py) [d](law.py#L2) |\n"
    )
    assert list(faults_of(page)) == [
        "#limits: no such heading",
        "gone.md: no such file",
        "law.py: does not define Law.plan",
        "law.py#L2: no such heading",
    ]
