// Measures one kind of work at one size. Memory is how far the resident peak rises above where it stood after a
// tiny request of the same kind; for the batch it is the server's, read from Linux's /proc.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { readRtcFile, type SystemRequest, solveFourBlock, solveMixingSet, solveRtc, solveSystem } from "rta-duality";
import {
  arbitraryTasks,
  chainedSystem,
  harmonicTasks,
  mixingSet,
  tightProgram,
  timedBuses,
  wideProgram,
} from "../families.ts";
import { post, SERVICE, withServer } from "../load.ts";
import { seeds, timeOf } from "../measure.ts";
import { exactValue, fourBlockAsMip } from "../peers/mip.ts";

export interface Cost {
  ms: number;
  bytes: number;
}

/** A run of some size, and a check of its answer by other means. */
type Work = (size: number) => { run: () => unknown; check: () => unknown };

const WORKS: Record<string, Work> = {
  rtc: (size) => {
    const request = {
      tasks: [...harmonicTasks(1, size - 1, 1 - 1e-4), { name: "probe", wcet: 1000, period: 1e20 }],
      only: ["probe"],
    };
    const by = (method: "auto" | "fixed-point"): unknown =>
      solveRtc({ ...request, method, timeLimitMs: 600_000 }).tasks[0].responseTime;
    return { run: () => by("auto"), check: () => assert.equal(by("auto") ?? "none", by("fixed-point")) };
  },
  system: (size) => systemWork(chainedSystem(1, Math.ceil(size / 50))),
  buses: (size) => systemWork(timedBuses(1, size)),
  "mixing-set": (size) => {
    const request = mixingSet(1, size, 0.999, true);
    const check = (): void =>
      assert.equal(
        solveMixingSet({ ...request, method: "harmonic" }).objective,
        solveMixingSet({ ...request, method: "scan" }).objective,
      );
    return { run: () => solveMixingSet(request), check };
  },
  "4block": fourBlockWork(tightProgram),
  wide: fourBlockWork(wideProgram),
  markdown: (size) => {
    const tasks = arbitraryTasks(1, size);
    const text = tasks.map((_, i) => `- Task ${i} was *measured* on the [bench](#bench).`);
    const rows = tasks.map(({ wcet, period }, i) => `| \`t${i}\` | **${wcet}** | ${period} |`);
    const document = [...text, "", "| Task | WCET | Period |", "|---|---|---|", ...rows].join("\n");
    const timesOf = (list: readonly { wcet: unknown; period: unknown }[]): string[] =>
      list.map(({ wcet, period }) => `${wcet} ${period}`);
    const check = (): void => assert.deepEqual(timesOf(readRtcFile(document).request.tasks), timesOf(tasks));
    return { run: () => readRtcFile(document), check };
  },
};

function systemWork(request: SystemRequest): ReturnType<Work> {
  const check = (): void => {
    const { tasks, warnings } = solveSystem(request);
    assert.ok(
      tasks.every(({ status }) => status === "solved") && warnings.every(({ code }) => code !== "second-pass-cut"),
    );
    assert.deepEqual(solveSystem({ ...request, resources: request.resources.toReversed() }).tasks, tasks);
  };
  return { run: () => solveSystem(request), check };
}

function fourBlockWork(generate: typeof tightProgram): Work {
  return (size) => {
    const request = generate(1, size);
    const check = async (): Promise<void> => {
      const { status, exact, objective = "", firstStage = [], bricks = [] } = await solveFourBlock(request);
      assert.deepEqual(
        [status, exact, exactValue(fourBlockAsMip(request), [...firstStage, ...bricks.flat()].map(Number))],
        ["optimal", true, BigInt(objective)],
      );
    };
    return { run: () => solveFourBlock(request), check };
  };
}

function batchWork(url: string): Work {
  return (size) => {
    const requests = seeds(size).map((seed) => ({ tasks: arbitraryTasks(seed, 10) }));
    const body = JSON.stringify({ requests });
    const run = (): Promise<string> => post(`${url}/rtc/batch`, body);
    const results = (): unknown => requests.map((request, index) => ({ index, result: solveRtc(request) }));
    return { run, check: async () => assert.deepEqual(JSON.parse(await run()).results, results()) };
  };
}

async function measure(work: Work, size: number, peakBytes: () => number): Promise<Cost> {
  await work(key === "buses" ? 1 : 30).run();
  const before = peakBytes();
  const { run, check } = work(size);
  await run();
  const bytes = peakBytes() - before;
  const ms = await timeOf(run, 1000);
  await check();
  return { ms, bytes };
}

const [key, size]: [string, number] = [process.argv[2], Number(process.argv[3])];
const cost: Cost =
  key === "batch"
    ? await withServer(SERVICE, {}, ({ url, child }) =>
        measure(
          batchWork(url),
          size,
          () => 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))?.[1]),
        ),
      )
    : await measure(WORKS[key], size, () => 1024 * process.resourceUsage().maxRSS);
process.send?.(cost, () => process.exit());
