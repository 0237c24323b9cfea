import assert from "node:assert/strict";
import { type RtcRequest, solveRtc } from "rta-duality";
import { arbitraryTasks, harmonicTasks, shortHyperperiodTasks, type Task } from "../families.ts";
import { type Comparison, duration, type Findings, markdownTable, progress, seeds, tenTo, timeOf } from "../measure.ts";
import { ell, runTextbook } from "../peers/textbook.ts";
import type { Method } from "../probe.ts";

const LIMIT_MS = 2000;
const PROBE: Task = { wcet: 1000, period: 1e15, jitter: 0 };
const METHODS: Method[] = ["fixed-point", "harmony", "harmonic-jitter-free", "mixing-set", "residue-scan", "auto"];

/** The response time of one small task below all of `above`. */
function requestFor(above: readonly Task[], method: Method, timeLimitMs = 60_000): RtcRequest {
  return { tasks: [...above, PROBE], only: [`t${above.length + 1}`], jobs: "first", method, timeLimitMs };
}

async function againstC(work: string, families: Task[][], wide: boolean): Promise<Comparison> {
  const requests = families.map((above) => requestFor(above, "auto"));
  const ours = await timeOf(() => requests.map(solveRtc), 600);
  const c = runTextbook({
    sets: families.map((above) => [...above, PROBE]),
    first: families[0].length,
    startOf: ell,
    wide,
  });
  assert.deepEqual(
    requests.map((request) => String(solveRtc(request).tasks[0].responseTime)),
    c.responseTimes,
  );
  progress(work);
  const peer = `C from ℓ${wide ? ", 128-bit" : ""}: ${duration(c.ms / families.length)}`;
  return { work, ours: duration(ours / families.length), peer, ratio: c.ms / ours };
}

/** Each method's time, or undefined past the limit. All that finish must agree. */
async function timeMethods(above: readonly Task[], methods: readonly Method[]): Promise<(number | undefined)[]> {
  const answers = new Set<unknown>();
  const times: (number | undefined)[] = [];
  for (const method of methods) {
    const request = requestFor(above, method, LIMIT_MS);
    const { status, tasks } = solveRtc(request);
    if (status === "solved") answers.add(tasks[0].responseTime);
    times.push(status === "solved" ? await timeOf(() => solveRtc(request), 80) : undefined);
  }
  assert.equal(answers.size, 1);
  return times;
}

/** One response time as utilization nears 1: against C, and the paper's methods against each other. */
export default async function saturation(): Promise<Findings> {
  const comparisons = [
    await againstC(
      `Arbitrary periods, 25 tasks, 1−U = ${tenTo(-5)}`,
      seeds(20).map((seed) => arbitraryTasks(seed, 25, 1 - 1e-5)),
      false,
    ),
    await againstC(
      `Harmonic with jitter, 30 tasks, 1−U = ${tenTo(-7)}`,
      seeds(3).map((seed) => harmonicTasks(seed, 30, 1 - 1e-7)),
      true,
    ),
  ];

  const anyPeriods: Method[] = ["fixed-point", "mixing-set", "residue-scan", "auto"];
  const families: [string, (utilization: number) => Task[], Method[]][] = [
    ["Harmonic, jitter", (u) => harmonicTasks(1, 30, u), [...anyPeriods, "harmony"]],
    ["Harmonic, no jitter", (u) => harmonicTasks(1, 30, u, 0), METHODS],
    ["Short hyperperiod", (u) => shortHyperperiodTasks(1, 30, u), anyPeriods],
    ["Arbitrary", (u) => arbitraryTasks(1, 30, u), anyPeriods],
  ];
  const rows = [["30 tasks", "1−U", ...METHODS.map((method) => `\`${method}\``)]];
  for (const [family, generate, methods] of families) {
    for (const digits of [1, 6]) {
      const times = await timeMethods(generate(1 - 10 ** -digits), methods);
      const cell = (method: Method): string => {
        const time = times[methods.indexOf(method)];
        return methods.includes(method) ? (time === undefined ? `> ${duration(LIMIT_MS)}` : duration(time)) : "–";
      };
      rows.push([family, tenTo(-digits), ...METHODS.map(cell)]);
    }
    progress(family);
  }
  return { comparisons, blocks: { methods: markdownTable(rows) } };
}
