import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { post, SERVICE, withServer } from "../load.ts";
import { type Comparison, duration, type Findings, markdownTable, median, rounded, seeds } from "../measure.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const [COMMAND] = SERVICE;
const TURNS = 41;
const SERVICE_TURNS = 9;
const FURTHER_WORKERS = 6;
/** Long enough for every worker to have loaded. */
const SETTLING_MS = 8000;

/** Each process, and how its output must end. The first is Node doing nothing. */
const PROCESSES: [work: string, args: string[], prints: RegExp][] = [
  ["", ["-e", "0"], /^$/],
  ["`rtc examples/tasks.csv`", [COMMAND, "rtc", "examples/tasks.csv"], /\nunschedulable: .*\n$/],
  ["`system examples/brake.json`", [COMMAND, "system", "examples/brake.json"], /\nschedulable: .*\n$/],
  [
    "Importing the library",
    ["--input-type=module", "-e", 'import { solveRtc } from "rta-duality"; process.exit(solveRtc ? 0 : 1)'],
    /^$/,
  ],
];

/** The environment is empty, since a setting such as NODE_EXTRA_CA_CERTS slows every start alike and flatters the ratio. */
function timeOfProcess(args: string[], prints: RegExp): number {
  const start = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, env: {}, encoding: "utf8" });
  const milliseconds = performance.now() - start;
  assert.match(stdout, prints);
  assert.doesNotMatch(stderr, /error/i);
  return milliseconds;
}

function timeToFirstAnswer(): Promise<number> {
  const start = performance.now();
  return withServer(SERVICE, {}, async ({ url }) => {
    assert.match(await post(`${url}/rtc`, '{"tasks": [{"wcet": 1, "period": 2}]}'), /"verdict":"schedulable"/);
    return performance.now() - start;
  });
}

function residentMegabytes(workers: number): Promise<number> {
  return withServer(SERVICE, { WORKERS: String(workers) }, async ({ url }) => {
    await delay(SETTLING_MS);
    const metrics = await (await fetch(`${url}/metrics`)).text();
    return Number(/^process_resident_memory_bytes (\d+)/m.exec(metrics)?.[1]) / 2 ** 20;
  });
}

/**
 * Whole processes, from their start to their end, as medians and as multiples of Node doing nothing. Most of a command's
 * time is V8's, which parses the bundle and compiles each function at its first call.
 */
export default async function startUp(): Promise<Findings> {
  const turns = seeds(TURNS).map(() => PROCESSES.map(([, args, prints]) => timeOfProcess(args, prints)));
  const [bare, ...times] = PROCESSES.map((_, index) => median(turns.map((turn) => turn[index])));
  const answers: number[] = [];
  for (const _ of seeds(SERVICE_TURNS)) answers.push(await timeToFirstAnswer());
  const rowOf = (work: string, time: number): Comparison => ({
    work,
    ours: duration(time),
    peer: `\`node -e 0\`: ${duration(bare)}`,
    ratio: time / bare,
  });

  const one = await residentMegabytes(1);
  const many = await residentMegabytes(1 + FURTHER_WORKERS);
  return {
    comparisons: [
      ...times.map((time, index) => rowOf(PROCESSES[index + 1][0], time)),
      rowOf("The service, until its first answer", median(answers)),
    ],
    blocks: {
      "idle memory": markdownTable([
        ["At rest", "Resident memory"],
        ["The service with `WORKERS=1`", `${rounded(one)} MB`],
        ["Each further worker", `${rounded((many - one) / FURTHER_WORKERS)} MB`],
      ]),
    },
  };
}
