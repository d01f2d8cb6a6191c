"""Generate service/gncd/v1 from proto/, or with --check confirm that it is current."""

import sys
import tempfile
from importlib import resources
from pathlib import Path

from grpc_tools import protoc

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / "service/gncd/v1"


def generated_files(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("*_pb2.py*")}


def generate() -> dict[str, bytes]:
    sources = sorted(str(path) for path in (ROOT / "proto").rglob("*.proto"))
    includes = [f"-I{ROOT / 'proto'}", f"-I{resources.files('grpc_tools') / '_proto'}"]
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [f"--python_out={scratch}", f"--pyi_out={scratch}"]
        if protoc.main(["protoc", *includes, *outputs, *sources]):
            sys.exit("protoc failed")
        return generated_files(Path(scratch) / "gncd/v1")


def main() -> None:
    fresh, committed = generate(), generated_files(TARGET)
    if "--check" in sys.argv:
        if fresh != committed:
            sys.exit("service/gncd/v1 is out of date: run `make proto`")
        return
    for name in committed:
        (TARGET / name).unlink()
    for name, content in fresh.items():
        (TARGET / name).write_bytes(content)


if __name__ == "__main__":
    main()
