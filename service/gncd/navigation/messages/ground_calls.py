"""The ground calls that determine and predict an orbit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gncd.astro.density_gap import GapSearch
from gncd.astro.earth_orientation import bundled_earth_orientation
from gncd.astro.frames import Frame, convert_states
from gncd.astro.propagation import propagate_until_reentry
from gncd.astro.reference import Reference
from gncd.astro.time import DAY, nanoseconds
from gncd.codec.estimates import write_orbit, write_report
from gncd.codec.forces import read_density_model, read_field, read_weather
from gncd.codec.rules import refuse_unknown_fields, resolve
from gncd.codec.values import check_epoch, read_frame, read_state, read_timeline, write_state
from gncd.codec.vehicle import read_body
from gncd.errors import BadInput, within
from gncd.model.vehicle import Body
from gncd.navigation import determination
from gncd.navigation.messages.measurements import count_repeats, read_batches
from gncd.navigation.messages.stream import read_orbit_filters
from gncd.navigation.orbit_filter import OrbitFilter
from gncd.v1 import navigation_pb2 as pb

_GUESS_DEGREE, _GUESS_SIGMA_M = 8, 1e4
_MAX_STATES = 10_000_000
_BATCH, _RESIDUALS_IN_BATCH = 2000, 20_000
_OPTIONS = "predict_s", "predict_step_s", "step_s", "first_orbit"


def determine_orbit(
    request: pb.DetermineOrbitRequest,
) -> Iterator[pb.DetermineOrbitResponse]:
    refuse_unknown_fields(request)
    given = {f: getattr(request, f) for f in _OPTIONS if request.HasField(f)}
    options = resolve(pb.DetermineOrbitRequest(settings=request.settings, **given))
    with within("settings"):
        design, second = read_orbit_filters(options.settings)
        if second:
            raise BadInput("orbit.cascade", "is for streams only: it works step by step")
    if options.HasField("first_orbit"):
        with within("first_orbit"):
            guess = Reference(*read_state(options.first_orbit), _GUESS_DEGREE)
        design.start = replace(
            design.start, orbit=guess, sigma_m=design.start.sigma_m or _GUESS_SIGMA_M
        )
    batches, thrust = (
        read_batches(request, options.settings.orbit),
        read_timeline(request.thrust, "thrust"),
    )
    orbit_filter = OrbitFilter(design, design.body.mass_kg, thrust)
    step_ns = nanoseconds(options.predict_step_s)
    ahead_ns = range(step_ns, nanoseconds(options.predict_s) + 1, step_ns)
    wanted = determination.Wanted(
        request.smooth, nanoseconds(options.step_s), ahead_ns, request.want_residuals
    )
    found = determination.determine_orbit(orbit_filter, batches, wanted)

    response = pb.DetermineOrbitResponse()
    write_report(
        response.report, found.report._replace(passed_over=count_repeats(request, batches))
    )
    for bias in found.biases:
        response.biases.add(**bias._asdict())
    count = 0
    for quantity, source, epochs_ns, values, sigmas, passed in found.residuals:
        series = response.residuals.add(quantity=quantity, source=source, used=passed.tolist())
        series.epochs_tai_ns.extend(epochs_ns.tolist())
        series.values.extend(values.tolist())
        series.sigmas.extend(sigmas.tolist())
        if (count := count + len(values)) > _RESIDUALS_IN_BATCH:
            yield response
            response, count = pb.DetermineOrbitResponse(), 0
    for estimate, used in found.estimates:
        status = pb.NAVIGATION_STATUS_TRACKING if used else pb.NAVIGATION_STATUS_COASTING
        write_orbit(response.estimates.add(status=status), estimate._replace(biases=()))
        if len(response.estimates) == _BATCH:
            yield response
            response = pb.DetermineOrbitResponse()
    if ahead_ns and estimate.epoch_ns < found.last_measured_ns + ahead_ns[-1]:
        response.reentry_after_tai_ns = estimate.epoch_ns
    yield response


def predict_orbit(request: pb.PropagateRequest) -> Iterator[pb.PropagateResponse]:
    request = resolve(request)
    with within("initial"):
        start_ns, state = read_state(request.initial)
    frame = read_frame(request.frame or request.initial.frame)
    if not request.HasField("vehicle") and (request.forces.drag or request.forces.radiation):
        raise BadInput("vehicle", "is needed for drag and radiation pressure; or switch them off")
    body = read_body(request.vehicle) if request.HasField("vehicle") else Body(1.0, 0.0, 0.0, 0.0)
    model = body.in_field(read_field(request.forces), body.mass_kg)
    weather = read_weather(request.weather, read_density_model(request.density_model))
    gaps = GapSearch(weather)

    span_ns, step_ns = nanoseconds(request.duration_s), nanoseconds(request.step_s)
    check_epoch(start_ns + span_ns, "duration_s")
    if abs(span_ns) // step_ns > _MAX_STATES:
        raise BadInput("step_s", f"gives more than {_MAX_STATES} states")
    origin_ns, count = start_ns, -(-abs(span_ns) // step_ns) + 1

    batch = max(min(_BATCH, DAY // step_ns), 1)
    for first in range(0, count, batch):
        elapsed_ns = np.minimum(np.arange(first, min(first + batch, count)) * step_ns, abs(span_ns))
        epochs_ns = origin_ns + np.sign(span_ns) * elapsed_ns
        flown = propagate_until_reentry(model, np.append(start_ns, epochs_ns), state, weather, gaps)
        skipped = min(1, len(flown.states) - 1)  # the start, unless it is itself the re-entry
        epochs_ns, states = flown.epochs_ns[skipped:], flown.states[skipped:]
        start_ns, state = int(epochs_ns[-1]), states[-1]
        covered = all(map(bundled_earth_orientation().covers, epochs_ns[[0, -1]]))
        response = pb.PropagateResponse(earth_orientation_extrapolated=not covered)
        converted = convert_states(epochs_ns, states, Frame.GCRF, frame)
        for epoch_ns, row in zip(epochs_ns.tolist(), converted, strict=True):
            write_state(response.states.add(), epoch_ns, row, frame)
        if gap := gaps.found:
            response.density_gap.epoch_tai_ns, response.density_gap.height_m = gap
        if flown.reentered:
            response.reentry_tai_ns = start_ns
        yield response
        if flown.reentered:
            return
