import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc } from "rta-duality";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { prepare } from "../../src/solve/submission.ts";
import { endlessRequest, FIGURE_1 } from "../support/instances.ts";
import { modelRequests } from "../support/model-sets.ts";
import { fixture } from "../support/needs.ts";
import { forAll, int, scaled, taskSets } from "../support/property.ts";
import { compareUtilization, simulate } from "../support/rtc-oracles.ts";
import { offsetRequests } from "../support/tied-systems.ts";

const draw = (request) =>
  prepare({ problem: "rtc", body: JSON.stringify(request) }, DEFAULT_LIMITS).draw("timeline", new Budget(60_000));

function barsOf(svg) {
  return svg
    .split('class="lane"')
    .slice(1)
    .flatMap((lane, index) =>
      [...lane.matchAll(/<rect class="([\w-]+)"[^>]*data-start="(\d+)" data-end="(\d+)"/g)].map(
        ([, activity, start, end]) => ({
          ran: activity === "blocking" ? activity : index,
          ...{ activity, start: Number(start), end: Number(end) },
        }),
      ),
    );
}

test("the drawn schedule is the simulated one, tick for tick, and ends with the worst job", () =>
  forAll(
    taskSets().filter((tasks) => compareUtilization(tasks) <= 0),
    500,
    (tasks) => {
      const { ran, jobs, worstJob } = simulate(tasks);
      const { finish, latency } = jobs[worstJob - 1];
      const svg = draw({ tasks });
      if (svg.includes("too many jobs")) return assert.ok(finish > 240);
      const bars = barsOf(svg).sort((a, b) => a.start - b.start);
      const from = svg.includes("The axis counts from") ? finish - latency : 0;
      assert.deepEqual(
        bars.flatMap((bar) => Array(bar.end - bar.start).fill(bar.ran)),
        ran.slice(from, finish),
      );
      assert.deepEqual([bars[0].start, bars.at(-1).activity, bars.at(-1).end], [from, "job", finish]);
    },
  ));

test("under every model the drawn schedule runs one thing at a time, and ends the job at its latency", () =>
  forAll(
    fc.tuple(modelRequests(["fixed-priority", "fixed-priority", "edf", "fifo"]), int(0, 11)),
    900,
    ([set, pick]) => {
      const { name, wcet } = set.tasks[pick % set.tasks.length];
      const request = { ...set, only: [name] };
      const svg = draw(request);
      const [{ status, latency, explanation }] = solveRtc({ ...request, explain: true }).tasks;
      assert.doesNotMatch(svg, /NaN|Infinity|undefined/);
      if (status === "unbounded" || /too many jobs|axis counts from/.test(svg)) return;
      const bars = barsOf(svg).sort((a, b) => a.start - b.start);
      const timeOf = (...activities) =>
        bars.reduce((sum, bar) => sum + (activities.includes(bar.activity) ? bar.end - bar.start : 0), 0);
      assert.ok(bars.every((bar, i) => bar.start === (bars[i - 1]?.end ?? 0)));
      assert.equal(bars.at(-1).activity, "job");
      const switches = (timeOf("job") - wcet) / (request.contextSwitch ?? 1);
      if (svg.includes("may wait for a lock")) assert.ok([2, 4, 6, 8].includes(switches));
      else assert.equal(switches, request.contextSwitch ? 2 : 0);
      assert.equal(
        timeOf("interference", "handler", "no-supply"),
        explanation.interference.reduce((sum, { time }) => sum + time, 0),
      );
      assert.match(svg, new RegExp(`>(latency|response time|from release) ${latency}<`));
    },
  ));

test("under offsets the drawn job ends at an exact latency, and no later than a bound", async () => {
  let exactOnes = 0;
  await forAll(fc.tuple(offsetRequests, int(0, 11)), 900, ([set, pick]) => {
    // The replay is compared with the textbook model, and an unresolved assumption would make no result exact.
    const request = { ...set, strict: false, only: [set.tasks[pick % set.tasks.length].name] };
    const svg = draw(request);
    const [{ status, exact, explanation }] = solveRtc({ ...request, explain: true }).tasks;
    assert.doesNotMatch(svg, /NaN|Infinity|undefined/);
    if (status === "unbounded" || /too many jobs|axis counts from|may wait for a lock/.test(svg)) return;
    const bars = barsOf(svg).sort((a, b) => a.start - b.start);
    const timeOf = (...activities) =>
      bars.reduce((sum, bar) => sum + (activities.includes(bar.activity) ? bar.end - bar.start : 0), 0);
    assert.ok(bars.every((bar, i) => bar.start >= (bars[i - 1]?.end ?? 0)));
    assert.equal(timeOf("job"), set.tasks[pick % set.tasks.length].wcet + 2 * (set.contextSwitch ?? 0));
    if (!exact) return;
    exactOnes += Number(svg.includes("Time 0 is"));
    const explained = explanation.interference.reduce((sum, { time }) => sum + time, 0);
    assert.deepEqual([bars.at(-1).activity, timeOf("interference", "handler", "no-supply")], ["job", explained]);
    assert.ok(bars.every((bar, i) => bar.start === (bars[i - 1]?.end ?? 0)));
  });
  assert.ok(exactOnes > scaled(50));
});

test("the picture shows the blocker, in a lane of its own", () => {
  const tasks = [
    { name: "irq", wcet: 1, period: 4 },
    { name: "tacho", wcet: 2, period: 8, locks: { spi: 1 } },
    { name: "store", wcet: 15, period: 120, locks: { spi: 5 } },
  ];
  const svg = draw({ tasks, only: ["tacho"] });
  assert.deepEqual(
    barsOf(svg)
      .sort((a, b) => a.start - b.start)
      .map(({ activity, end }) => `${activity} ${end}`),
    ["interference 1", "blocking 4", "interference 5", "blocking 7", "job 8", "interference 9", "job 10"],
  );
  assert.ok(svg.includes(">store (spi)<") && svg.includes("blocked for 5 by store, which holds spi"));
});

test("both pictures show handlers as such, and a task that they starve", () => {
  for (const scheduler of ["fixed-priority", "edf", "fifo"]) {
    const tasks = [
      { name: "loop", wcet: 4, period: 20, preemptive: false },
      { name: "adc", wcet: 1, period: 3, interrupt: true },
    ];
    const prepared = prepare({ problem: "rtc", body: JSON.stringify({ scheduler, tasks }) }, DEFAULT_LIMITS);
    const [timeline, overview] = ["timeline", "overview"].map((name) => prepared.draw(name, new Budget(60_000)));
    assert.deepEqual(
      barsOf(timeline).map(({ activity, end }) => `${activity} ${end}`),
      ["handler 1", "handler 4", "job 3", "job 6"],
    );
    assert.match(timeline, />adc<.*>handler<.*>interrupt handlers</s);
    assert.match(overview, />Interrupt handlers<.*>adc<.*>Tasks, at.*>loop</s);
    assert.match(draw({ scheduler, tasks: tasks.with(1, { ...tasks[1], wcet: 3 }) }), /fill the processor/);
  }
});

test("a window too long to replay shows each lane's total", () => {
  const svg = draw({
    preemptive: false,
    tasks: [
      { wcet: 1, period: 4 },
      { wcet: 3e12, period: 1e15, preemptive: true },
    ],
  });
  assert.deepEqual(svg.match(/>[\d.]+%</g), [">25.0%<", ">75.0%<"]);
});

test("Figure 1 has its arrivals, releases, deadline and response time", () => {
  const svg = draw({ tasks: FIGURE_1 }).split('class="legend"')[0];
  const count = (name) => svg.split(`class="${name}"`).length - 1;
  assert.deepEqual(["arrival", "release", "jitter", "deadline"].map(count), [5, 5, 3, 1]);
  for (const label of [">response time 42<", ">latency 67<", ">deadline 50<"]) assert.ok(svg.includes(label), label);
});

test("a long window shows each lane's share", () => {
  const svg = draw({
    tasks: [
      { wcet: 1, period: 4 },
      { wcet: 3, period: 6, jitter: 1 },
      { wcet: 1e12, period: 1e15 },
    ],
  });
  assert.deepEqual(svg.match(/>[\d.]+%</g), [">25.0%<", ">50.0%<", ">25.0%<"]);
});

test("long windows, many tasks and overload stay small and well-formed", () => {
  const many = { tasks: Array.from({ length: 3000 }, (_, i) => ({ wcet: 1 + (i % 7), period: 10_007 + 13 * i })) };
  const huge = {
    tasks: [
      { wcet: "1e-150", period: "3e-150", jitter: 1 },
      { wcet: "1e150", period: "1e190" },
    ],
  };
  for (const request of [many, huge, ...fixture("rtc-edges.json").map((edge) => edge.request)]) {
    const svg = draw(request);
    assert.ok(svg.length < 200_000 && svg.includes('class="lane"') && Number(/height="(\d+)"/.exec(svg)[1]) < 1000);
    assert.doesNotMatch(svg, /NaN|Infinity|undefined/);
  }
});

test("the timeline of a task at the time limit gives no upper bound while an assumption is unresolved", () => {
  const { tasks, timeLimitMs } = endlessRequest(20);
  const rows = tasks.map(({ wcet, period }, index) => `t${index},${wcet},${period},5`);
  const bytes = Buffer.from(["name,wcet,period,DMA", ...rows].join("\n"));
  const drawTable = (strict) =>
    prepare({ problem: "rtc", body: { format: "table", bytes }, options: { strict } }, DEFAULT_LIMITS)
      .draw("timeline", new Budget(timeLimitMs))
      .replace(/(<[^>]*>|\s)+/g, " ");
  assert.match(drawTable(false), /time limit reached, schedulable .* at most /);
  const unresolved = drawTable(true);
  assert.match(unresolved, /time limit reached, unknown .*\(columns-unknown\).* at least /);
  assert.doesNotMatch(unresolved, /at most|schedulable/);
});

test("names stay text", () => {
  const svg = draw({ tasks: [{ name: '"><script>&\u0000\ud800', wcet: 1, period: 2, jitter: 3 }] });
  assert.ok(
    svg.includes("&#34;&#62;&#60;script&#62;&#38;\ufffd\ufffd") && !svg.includes("<script") && !svg.includes("\u0000"),
  );
});
