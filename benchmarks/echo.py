"""A bare grpc.aio server that answers each step of a flight with the reply that gncd gave it.

It parses and serialises the same messages, and does nothing else. It ends when its input closes.
"""

import asyncio
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import grpc

from gncd.stream.contracts import CONTRACTS
from gncd.v1.flight_loop_pb2 import FlyRequest, FlyResponse


@contextmanager
def echo_server(replies: Sequence[FlyResponse]) -> Iterator[tuple[str, int]]:
    """Gives the address and the process id. A request gets the reply at its sequence number."""
    command, root = [sys.executable, "-m", "benchmarks.echo"], Path(__file__).parents[1]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=root
    ) as process:
        assert process.stdin and process.stdout
        print(
            *(reply.SerializeToString().hex() for reply in replies), file=process.stdin, flush=True
        )
        yield process.stdout.readline().strip(), process.pid


async def _serve() -> None:
    replies = [FlyResponse.FromString(bytes.fromhex(word)) for word in input().split()]

    async def answer(_requests: Any, context: Any) -> None:
        while (request := await context.read()) is not grpc.aio.EOF:
            await context.write(replies[request.sequence])

    contract, server = CONTRACTS["loop"], grpc.aio.server()
    method = grpc.stream_stream_rpc_method_handler(
        answer, FlyRequest.FromString, FlyResponse.SerializeToString
    )
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(contract.full_name, {contract.stream.name: method})]
    )
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    print(f"127.0.0.1:{port}", flush=True)
    await asyncio.to_thread(sys.stdin.read)
    await server.stop(0)


if __name__ == "__main__":
    asyncio.run(_serve())
