"""`gncctl proto`."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from gnc_client.formats.text import replacing


def proto(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The root to give protoc, as -I DIR.")],
) -> None:
    folder, bundled = out / "gncd/v1", resources.files("gncd") / "proto"
    contracts = [file for file in bundled.iterdir() if file.name.endswith(".proto")]
    for contract in contracts:
        with replacing(folder / contract.name) as file:
            file.write(contract.read_text("utf-8"))
    print(f"Wrote {len(contracts)} .proto files into {folder}.")
