"""runs.jsonl: a heading, then each outcome as it comes, so that a campaign can go on from it."""

import json
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from gnc_client.formats.text import replacing
from gnc_sim.campaign.cluster import flown
from gnc_sim.campaign.runs import Campaign, Outcome
from gncd.errors import BadInput

FORMAT_VERSION = 1


def _kept(path: Path, heading: dict[str, object]) -> dict[int, Outcome]:
    """An interruption may have left half a line at the end."""
    lines = path.read_bytes().split(b"\n")[:-1] if path.exists() else []
    try:
        first, *rest = [json.loads(line) for line in lines] or [heading]
        outcomes = [Outcome(**entry) for entry in rest]
    except (ValueError, TypeError) as error:
        raise BadInput(str(path), f"is damaged: {error}") from None
    if first != heading:
        raise BadInput(
            str(path),
            "is of another scenario, other settings or another build, or a file that the scenario "
            "names has changed; choose another --out",
        )
    return {outcome.number: outcome for outcome in outcomes}


def fly_campaign(
    campaign: Campaign,
    runs: int,
    out: Path,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int], None] = lambda done: None,
) -> list[Outcome]:
    """In order. Runs that `out` holds already are not flown again."""
    path, heading = (
        out / "runs.jsonl",
        {"format_version": FORMAT_VERSION, "campaign": campaign.digest},
    )
    outcomes = _kept(path, heading)
    if not path.exists() and (out / "summary.json").exists():
        raise BadInput("--out", f"{out} holds a flight, whose report would be lost")
    out.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.writelines(
            json.dumps(line) + "\n" for line in [heading, *map(asdict, outcomes.values())]
        )
    numbers = [number for number in range(runs) if number not in outcomes]
    progress(runs - len(numbers))
    if numbers:
        with path.open("a") as file, closing(flown(campaign, numbers, scheduler, workers)) as ended:
            for count, outcome in enumerate(ended, runs - len(numbers) + 1):
                print(json.dumps(asdict(outcome)), file=file, flush=True)
                outcomes[outcome.number] = outcome
                progress(count)
    return [outcomes[number] for number in range(runs)]
