"""Generate docs/api.md from the comments in proto/, or with --check confirm that it is current."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorSet

from gncd.v1 import rules_pb2

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/api.md"
_MESSAGES, _ENUMS, _SERVICES, _MEMBERS, _PACKAGE = (
    4,
    5,
    6,
    2,
    2,
)  # field numbers in descriptor.proto
_RULES = {
    "default": "default",
    "min": "at least",
    "above": "above",
    "max": "at most",
    "max_count": "entries at most",
}


def link(type_name: str) -> str:
    name = type_name.rpartition(".")[2]
    return f"[{name}](#{name.lower()})"


def rule_of(field: Any) -> str:
    rule = field.options.Extensions[rules_pb2.rule]
    parts = [
        f"{words} {getattr(rule, name):g}" for name, words in _RULES.items() if rule.HasField(name)
    ]
    return ", ".join(["required"] * rule.required + parts)


def rows_of(kind: int, owner: Any) -> tuple[str, list[str]]:
    if kind == _SERVICES:
        return "Call | Request | Response", [
            f"`{m.name}` | {'stream ' * m.client_streaming}{link(m.input_type)} | "
            f"{'stream ' * m.server_streaming}{link(m.output_type)}"
            for m in owner.method
        ]
    if kind == _ENUMS:
        return "Value | Number", [f"`{value.name}` | {value.number}" for value in owner.value]
    rows = []
    for field in owner.field:
        named = (
            link(field.type_name)
            if field.type_name
            else FieldDescriptorProto.Type.Name(field.type)[5:].lower()
        )
        choice = field.HasField("oneof_index") and not field.proto3_optional
        prefix = (
            f"one `{owner.oneof_decl[field.oneof_index].name}`: "
            if choice
            else "list of " * (field.label == field.LABEL_REPEATED)
        )
        rows.append(f"`{field.name}` | {prefix}{named} | {rule_of(field)}")
    return "Field | Type | Rule", rows


def describe(file: Any) -> Iterator[str]:
    comments = {
        tuple(at.path): " ".join(at.leading_comments.split())
        for at in file.source_code_info.location
    }
    yield f"## {Path(file.name).name}\n\n{comments.get((_PACKAGE,), '')}".strip() + "\n"
    for kind, owners in [
        (_SERVICES, file.service),
        (_MESSAGES, file.message_type),
        (_ENUMS, file.enum_type),
    ]:
        for index, owner in enumerate(owners):
            yield f"### {owner.name}\n\n{comments[kind, index]}\n"
            titles, rows = rows_of(kind, owner)
            if rows:
                lines = [
                    f"| {row} | {comments[kind, index, _MEMBERS, k]} |"
                    for k, row in enumerate(rows)
                ]
                yield (
                    "\n".join(
                        [f"| {titles} | Meaning |", "|---" * (titles.count("|") + 2) + "|", *lines]
                    )
                    + "\n"
                )


def main() -> None:
    build = [
        str(Path(sys.executable).with_name("buf")),
        "build",
        "proto",
        "--exclude-imports",
        "--output",
        "-",
    ]
    files = FileDescriptorSet.FromString(subprocess.check_output(build, cwd=ROOT)).file
    parts = [
        "# API reference\n\nGenerated from `proto/` by `make proto`. The package is `gncd.v1`.\n"
    ]
    page = "\n".join(
        parts
        + [part for file in sorted(files, key=lambda file: file.name) for part in describe(file)]
    )
    if "--check" not in sys.argv:
        PAGE.write_text(page)
    elif PAGE.read_text() != page:
        sys.exit("docs/api.md is out of date: run `make proto`")


if __name__ == "__main__":
    main()
