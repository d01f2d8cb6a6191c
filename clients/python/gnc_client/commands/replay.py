"""`gncctl replay`."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.commands import common
from gnc_client.formats.text import drafting
from gnc_client.recording import Recorder, Recording
from gnc_client.settings import overlay, parse_assignment
from gnc_client.stream import Rejected, Stream
from gncd.astro.time import SECOND
from gncd.cli.entry_point import REQUIREMENT_MISSED
from gncd.errors import BadInput
from gncd.v1.flight_loop_pb2 import FlightCommands, FlyRequest, FlyResponse, SensorFrame

_MOST_SHOWN = 12


def differing(recorded: Any, replayed: Any, path: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Each field at which two messages differ, with both values."""
    for field in recorded.DESCRIPTOR.fields:
        name, (old, new) = (
            f"{path}{field.name}",
            (getattr(one, field.name) for one in (recorded, replayed)),
        )
        if old == new:
            continue
        if field.is_repeated and len(old) != len(new):
            yield name, f"{len(old)} entries", f"{len(new)} entries"
            continue
        for k, pair in enumerate(zip(old, new, strict=True) if field.is_repeated else [(old, new)]):
            entry = f"{name}[{k}]" if field.is_repeated else name
            if field.message_type:
                yield from differing(*pair, path=f"{entry}.")
            elif pair[0] != pair[1]:
                yield entry, *pair


def _answer(
    stream: Stream[SensorFrame, FlightCommands], request: FlyRequest, repeated: bool
) -> FlyResponse:
    try:
        return FlyResponse(result=(stream.repeat if repeated else stream.step)(request.step))
    except Rejected as error:
        return FlyResponse(
            rejection={"code": error.code, "field": error.field, "cause": error.cause}
        )


def replay(
    file: Annotated[Path, typer.Argument(metavar="FLIGHT.mcap", help="A recording.")],
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="table.key=TOML_VALUE", help="Change a setting. Repeatable."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="OUT.mcap", help="Record the replay.")] = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    as_json: common.Json = False,
) -> None:
    common.refuse_overwriting(file, out)
    recording = Recording(file)
    exchanges = recording.exchanges()
    opening = next(
        (
            request.open
            for request, reply in exchanges
            if request.HasField("open") and reply.HasField("accepted")
        ),
        None,
    )
    steps = (pair for pair in exchanges if pair[0].WhichOneof("kind") in ("step", "undo"))
    if opening is None or (first := next(steps, None)) is None:
        raise BadInput(
            str(file), "holds no step of a flight" + ", for it is cut short" * recording.cut_short
        )
    start_ns = first[0].step.epoch_tai_ns
    for assignment in assignments or []:
        overlay(opening.settings, parse_assignment(assignment), start_ns)

    facts: dict[str, Any] = {"steps": 0, "differing": 0, "first": None}
    with ExitStack() as stack:
        client = stack.enter_context(common.open_client(connect, in_process))
        recorder = (
            stack.enter_context(Recorder(stack.enter_context(drafting(out)), start_ns))
            if out
            else None
        )
        checkpoint = opening.checkpoint if opening.HasField("checkpoint") else None
        stream, last = (
            stack.enter_context(
                client.fly(opening.settings, opening.flight_id, checkpoint, recorder)
            ),
            0,
        )
        for request, recorded in chain([first], steps):
            if request.HasField("undo"):
                if recorded.HasField("accepted"):
                    stream.undo()
                    last = recorded.accepted.last_sequence
                continue
            replayed = _answer(stream, request, 0 < request.sequence == last)
            last = request.sequence if recorded.HasField("result") else last
            recorded.ClearField("sequence")
            recorded.ClearField("checkpoint")
            facts["steps"] += 1
            facts["differing"] += replayed != recorded
            if facts["differing"] and not facts["first"]:
                fields = [
                    {"field": name, "recorded": old, "replayed": new}
                    for name, old, new in differing(recorded, replayed)
                ]
                facts["first"] = {
                    "step": facts["steps"],
                    "t_s": (request.step.epoch_tai_ns - start_ns) / SECOND,
                    "fields": fields,
                }
    _report(facts | {"cut_short": recording.cut_short}, as_json)
    if facts["differing"] and not assignments:
        raise typer.Exit(REQUIREMENT_MISSED)


def _report(facts: dict[str, Any], as_json: bool) -> None:
    if facts["cut_short"]:
        common.warn("The recording is cut short or damaged, and is replayed as far as it is whole.")
    if (first := facts["first"]) and not as_json:
        print(f"The first difference is in step {first['step']}, at {first['t_s']:g} s:")
        common.print_table(
            ["Field", "Recorded", "Replayed"],
            [[*map(str, one.values())] for one in first["fields"][:_MOST_SHOWN]],
        )
    common.conclude(
        as_json,
        facts,
        f"Replayed {facts['steps']} steps: {facts['differing'] or 'none'} of the replies differ.",
    )
