"""Generate docs/sdk-reference.md from the SDK's source, or with --check confirm that it is current.

Every public class and call must have a docstring.
"""

import ast
import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gnc_client
from gnc_client import recording
from gnc_client.determination import DeterminedOrbit
from gnc_client.formats.catalogue import Catalogue
from gnc_client.formats.cdm import Cdm
from gnc_client.screening import Screening

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/sdk-reference.md"
Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef

INTRODUCTION = """# SDK reference

Generated from the source by `make proto`. [The SDK](sdk.md) shows how these are used.

## What is public

A program that uses only public names keeps working in later releases.

| Public | Where it is described |
|---|---|
| `gnc_client`: the names that it exports, and what their calls give back | [Below](#gnc_client) |
| `gnc_client.recording` | [Below](#gnc_clientrecording) |
| `gncd.astro`, and the array types of `gncd.arrays` | [Below](#gncdastro) |
| `gncd.v1`, and the .proto files | [API reference](api.md) |
| The three commands, with their flags and variables | `--help`, and [Server](server.md) |
| Scenario names and keys, metrics, output files | [Scenarios](scenarios.md), [report](report.md) |

All else is internal and may move: any name that starts with an underscore, the other modules of
`gnc_client` and `gncd`, and all of `gnc_sim`. Import from `gnc_client` itself, and not from the
module that a link below leads to. Units and frames follow the [conventions](conventions.md).
"""


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


def summary_of(node: Definition | ast.Module, name: str) -> str:
    return ast.get_docstring(node) or sys.exit(f"{name} is public, and has no docstring")


def signature(node: ast.FunctionDef | ast.AsyncFunctionDef) -> str:
    arguments = re.sub(r"^(self|cls)(, )?", "", ast.unparse(node.args)).replace("=", " = ")
    gives = ast.unparse(node.returns) if node.returns else "None"
    if any("property" in ast.unparse(decorator) for decorator in node.decorator_list):
        return f"{node.name}: {gives}".replace("'", "")
    call = f"{node.name}({arguments})" + f" -> {gives}".replace("'", "") * (gives != "None")
    return f"async {call}" if isinstance(node, ast.AsyncFunctionDef) else call


def awaited(node: Definition, name: str) -> str:
    return f"As `{name.removeprefix('Async')}`. {ast.get_docstring(node) or ''}"


def members(node: ast.ClassDef, lines: list[str]) -> Iterator[str]:
    """A field's meaning is the comment at the end of its line."""
    for part in node.body:
        if isinstance(part, ast.FunctionDef | ast.AsyncFunctionDef):
            if part.name == "__init__" and (how := ast.get_docstring(part)):
                yield f"| `{cell(signature(part).replace('__init__', node.name))}` | {cell(how)} |"
            elif not part.name.startswith("_"):
                name = f"{node.name}.{part.name}"
                meaning = (
                    summary_of(part, name) if not name.startswith("Async") else awaited(part, name)
                )
                yield f"| `{cell(signature(part))}` | {cell(meaning)} |"
        elif isinstance(part, ast.Assign | ast.AnnAssign):
            comment = lines[part.lineno - 1].partition("  # ")[2]
            yield f"| `{cell(ast.unparse(part))}` | {cell(comment[:1].upper() + comment[1:])} |"


def describe(thing: Any) -> str:
    path = Path(inspect.getfile(thing))
    source = path.read_text()
    (node,) = (
        one
        for one in ast.parse(source).body
        if isinstance(one, Definition) and one.name == thing.__name__
    )
    parts = [f"### [`{node.name}`](../{path.relative_to(ROOT)})"]
    if not isinstance(node, ast.ClassDef):
        parts.append(f"`{signature(node)}`")
    parts.append(summary_of(node, node.name))
    if isinstance(node, ast.ClassDef) and (rows := [*members(node, source.splitlines())]):
        parts.append("\n".join(["| Member | Meaning |", "|---|---|", *rows]))
    return "\n\n".join(parts) + "\n"


def astro_rows() -> Iterator[str]:
    yield "| Module | Holds | Classes and functions |\n|---|---|---|"
    for path in sorted((ROOT / "service/gncd/astro").glob("[a-z]*.py")):
        module = ast.parse(path.read_text())
        names = [one.name for one in module.body if isinstance(one, Definition)]
        listed = ", ".join(f"`{name}`" for name in names if not name.startswith("_"))
        holds = cell(summary_of(module, path.name).splitlines()[0])
        yield f"| [`{path.name}`](../{path.relative_to(ROOT)}) | {holds} | {listed} |"


def main() -> None:
    exported = [getattr(gnc_client, name) for name in gnc_client.__all__]
    exported.sort(key=inspect.isclass)
    page = "\n".join(
        [
            INTRODUCTION,
            "## gnc_client\n",
            *map(describe, exported),
            "## What its calls give back\n",
            *map(describe, (DeterminedOrbit, Screening, Catalogue, Cdm)),
            "## gnc_client.recording\n",
            *map(describe, (recording.Recorder, recording.Recording)),
            "## gncd.astro\n",
            *astro_rows(),
            "",
        ]
    )
    if "--check" not in sys.argv:
        PAGE.write_text(page)
    elif PAGE.read_text() != page:
        sys.exit("docs/sdk-reference.md is out of date: run `make proto`")


if __name__ == "__main__":
    main()
