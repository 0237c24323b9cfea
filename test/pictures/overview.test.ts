import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { prepare } from "../../src/solve/submission.ts";
import { ROOT } from "../support/needs.ts";

const draw = (problem, request) =>
  prepare({ problem, body: JSON.stringify(request) }, DEFAULT_LIMITS).draw("overview", new Budget(10_000));

/** Each row's verdict and tooltip, and its bar's length as a share of the way to its deadline. */
function rowsOf(svg) {
  return [...svg.matchAll(/<g class="(\w+)"[^>]*><title>(.*?)<\/title>(.*)<\/g>/g)].map(([, verdict, title, rest]) => {
    const parts = [...rest.matchAll(/<rect class="\w+" x="([\d.]+)" y="[\d.]+" width="([\d.]+)"/g)].map((match) =>
      match.slice(1).map(Number),
    );
    const mark = Number(/x1="([\d.]+)"[^>]*class="deadline"/.exec(rest)?.[1]);
    return [
      verdict,
      title,
      Math.round((100 * parts.reduce((sum, [, width]) => sum + width, 0)) / (mark - parts[0]?.[0])),
    ];
  });
}

test("each bar is split into its causes and drawn against its own deadline, however far apart those are", () => {
  const tasks = [
    { name: "fast", wcet: 0.25, period: 1, jitter: 0.1, blocking: 0.15 },
    { name: "slow", wcet: 300, period: 1000 },
    { name: "late", wcet: 1, period: 1000, deadline: 100 },
    { name: "starved", wcet: 900, period: 1000 },
  ];
  const svg = draw("rtc", { tasks, report: "verdict" });
  assert.deepEqual(rowsOf(svg), [
    ["schedulable", "fast: jitter 0.1 + blocking 0.15 + own execution 0.25", 50],
    ["schedulable", "slow: interference 100.25 + own execution 300", 40],
    ["unschedulable", "late: interference 400.5 + own execution 1", 402],
    ["unschedulable", "starved: unbounded: the load is above 100%", Number.NaN],
  ]);
  assert.match(svg, /2 deadlines can be missed[\s\S]*LATE by 301.5/);
});

test("a system is grouped by resource, with its chains below", () => {
  const svg = draw("system", JSON.parse(readFileSync(`${ROOT}examples/brake.json`, "utf8")));
  assert.match(
    svg,
    /pedal, at a load of 10%[\s\S]*>sample<[\s\S]*bus, at[\s\S]*>demand<[\s\S]*wheel, at[\s\S]*>Chains</,
  );
  assert.match(rowsOf(svg)[1][1], /^engine: blocking [\d.]+ \+ own execution/);
  assert.deepEqual(rowsOf(svg).at(-1), [
    "schedulable",
    "brake: waiting between tasks 15 + interference 0.77 + own execution 2.69",
    92,
  ]);
});

test("names stay text, and a large set keeps its late tasks", () => {
  const tasks = Array.from({ length: 1200 }, () => ({ wcet: 1, period: 10_000 }));
  const svg = draw("rtc", { tasks: [...tasks, { name: '"><script>', wcet: 1, period: 10_000, deadline: 5 }] });
  assert.deepEqual(
    [rowsOf(svg).length, rowsOf(svg)[0][0], rowsOf(svg).at(-1)[0], svg.includes("<script")],
    [1001, "unschedulable", "unschedulable", false],
  );
});

test("long names keep their ends, and long numbers their size", () => {
  const names = ["Command", "Response"].map((end) => `INVL_DebugReadWriteParameter${end}`);
  const svg = draw("rtc", {
    tasks: names.map((name) => ({ name, wcet: 123_456_789_012_345, period: 1e15, deadline: 2e14 })),
  });
  assert.match(svg, />INVL_\w+…\w*Command<[\s\S]*>INVL_\w+…\w*Response<.*≈2.4691e\+14 of ≈2.0000e\+14/);
});

test("times past the range of a double are drawn in proportion", () => {
  const widthsAt = (power) => {
    const body = `{"tasks": [{"wcet": 1e${power}, "period": 4e${power}}, {"wcet": 2e${power}, "period": 9e${power}, "deadline": 1e${power}}]}`;
    const svg = prepare({ problem: "rtc", body }, { ...DEFAULT_LIMITS, maxDigits: 1000 }).draw(
      "overview",
      new Budget(1e4),
    );
    assert.doesNotMatch(svg, /NaN|Infinity|≈0/);
    return svg.match(/class="own"[^>]*/g);
  };
  for (const power of [400, -400]) assert.deepEqual(widthsAt(power), widthsAt(0));
});
