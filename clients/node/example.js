// node example.js HOST:PORT
// Turns a body through 20 degrees with AttitudeTracking, then asks Navigation for an orbit.
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const address = process.argv[2] ?? "127.0.0.1:50051";
const { v1 } = grpc.loadPackageDefinition(
  protoLoader.loadSync(["gncd/v1/attitude_tracking.proto", "gncd/v1/navigation.proto"], {
    includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
    keepCase: true,
    longs: String, // epochs in nanoseconds do not fit a JavaScript number
    enums: String,
  }),
).gncd;
const connect = (Service) =>
  new Service(address, grpc.credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });

const INERTIA = 10;
const STEP_S = 0.2;

async function slew() {
  const stream = connect(v1.AttitudeTrackingService).TrackAttitude();
  async function exchange(request) {
    stream.write(request);
    const [{ rejection, result }] = await once(stream, "data");
    if (rejection) throw new Error(`${rejection.field}: ${rejection.cause}`);
    return result;
  }

  const wheel = { max_torque_n_m: 0.1, max_momentum_n_m_s: 2 };
  const vehicle = {
    mass_kg: 100,
    inertia_kg_m2: { xx: INERTIA, yy: INERTIA, zz: INERTIA },
    wheels: ["x", "y", "z"].map((name) => ({ name, axis_body: { [name]: 1 }, ...wheel })),
  };
  await exchange({ open: { settings: { vehicle, goals: [{ inertial: { w: 1 } }] } } });

  let [angle, rate] = [(20 * Math.PI) / 180, 0]; // about z
  for (let k = 0n; k < 300n; k++) {
    const attitude = {
      status: "NAVIGATION_STATUS_TRACKING",
      attitude: { w: Math.cos(angle / 2), z: Math.sin(angle / 2) },
      rate_body_rad_s: { z: rate },
    };
    const navigation = { epoch_tai_ns: String(k * 200_000_000n), attitude };
    const command = await exchange({
      step: { navigation, wheel_momentum_n_m_s: [0, 0, -INERTIA * rate] },
    });
    const acceleration = -command.wheel_torque_n_m[2] / INERTIA;
    angle += (rate + (acceleration * STEP_S) / 2) * STEP_S;
    rate += acceleration * STEP_S;
  }
  stream.end();
  return (angle * 180) / Math.PI;
}

async function halfAnOrbit() {
  const [radius, gm] = [7e6, 3.986004415e14];
  const duration_s = Math.PI * Math.sqrt(radius ** 3 / gm);
  const answer = connect(v1.NavigationService).Propagate({
    initial: {
      epoch_tai_ns: "0",
      frame: "FRAME_GCRF",
      position_m: { x: radius },
      velocity_m_s: { y: Math.sqrt(gm / radius) },
    },
    duration_s,
    step_s: 600,
    forces: { gravity_degree: 0, sun: false, moon: false, drag: false, radiation: false },
  });
  return (await answer.toArray()).at(-1).states.at(-1).position_m.x;
}

console.log(JSON.stringify({ error_deg: await slew(), final_x_m: await halfAnOrbit() }));
