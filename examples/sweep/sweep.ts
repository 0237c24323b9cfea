// With the service running: npm ci && npm start. SERVICE_URL and API_KEY say where it is and how to get in.

import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";

const TASKS = 10;
const SETS_PER_POINT = 200;
const UTILIZATIONS: number[] = Array.from({ length: 21 }, (_, step) => (60 + 2 * step) / 100);

const client = createClient<paths>({
  baseUrl: process.env.SERVICE_URL ?? "http://127.0.0.1:3000",
  headers: { authorization: `Bearer ${process.env.API_KEY}` },
});

/** Random shares of the utilization, periods log-uniform in 10³..10⁵, and jitter up to a fifth of the period. */
function randomSet(utilization: number): components["schemas"]["RtcRequest"] {
  const shares = Array.from({ length: TASKS }, () => -Math.log(1 - Math.random()));
  const total = shares.reduce((sum, share) => sum + share);
  const tasks = shares.map((share) => {
    const period = Math.round(1000 * 100 ** Math.random());
    return {
      period,
      wcet: Math.ceil((period * utilization * share) / total),
      jitter: Math.floor((period * Math.random()) / 5),
    };
  });
  return { tasks, priorities: "optimal", report: "verdict" };
}

function dataOf<Data>({ data, error }: { data?: Data; error?: { detail: string } }): Data {
  if (data === undefined) throw new Error(error?.detail);
  return data;
}

const requests = UTILIZATIONS.flatMap((utilization) =>
  Array.from({ length: SETS_PER_POINT }, () => randomSet(utilization)),
);

// With a key it is safe to send the job again when the connection breaks: the service then gives the first one.
const params = { header: { "Idempotency-Key": randomUUID() } };
const submit = async (): Promise<components["schemas"]["Job"]> =>
  dataOf(await client.POST("/rtc/jobs", { params, body: { requests } }));
let job = await submit().catch(submit);
const path = { id: job.id };
while (job.state === "queued" || job.state === "running")
  job = dataOf(await client.GET("/rtc/jobs/{id}", { params: { path, query: { waitMs: 30_000 } } }));
if (job.state !== "completed" || job.failed > 0) throw new Error(`only ${job.done - job.failed} sets were analysed`);

const schedulable = UTILIZATIONS.map(() => 0);
for (let offset: number | undefined = 0; offset !== undefined; ) {
  const page: components["schemas"]["RtcBatchResults"] = dataOf(
    await client.GET("/rtc/jobs/{id}/results", { params: { path, query: { offset } } }),
  );
  for (const { index, result } of page.results)
    if (result?.verdict === "schedulable") schedulable[Math.floor(index / SETS_PER_POINT)]++;
  offset = page.next;
}
dataOf(await client.DELETE("/rtc/jobs/{id}/results", { params: { path } }));
if (job.createdAt && job.endedAt)
  console.log(`${job.total} sets took ${Date.parse(job.endedAt) - Date.parse(job.createdAt)} ms`);

const points: string[] = [];
for (const [step, utilization] of UTILIZATIONS.entries()) {
  const share = schedulable[step] / SETS_PER_POINT;
  console.log(
    `U = ${utilization.toFixed(2)}  ${"#".repeat(Math.round(50 * share)).padEnd(50)} ${Math.round(100 * share)}%`,
  );
  points.push(`${60 + 25 * step},${250 - 200 * share}`);
}

const label = (x: number, y: number, text: string): string =>
  `<text x="${x}" y="${y}" text-anchor="middle">${text}</text>`;
writeFileSync(
  "sweep.svg",
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 310" font-family="sans-serif" font-size="13">
  <rect width="600" height="310" fill="white"/>
  ${label(310, 25, "Share of schedulable task sets")}${label(310, 298, "utilization")}
  ${[0, 50, 100].map((percent) => label(35, 255 - 2 * percent, `${percent}%`)).join("")}
  ${[0, 5, 10, 15, 20].map((step) => label(60 + 25 * step, 272, UTILIZATIONS[step].toFixed(1))).join("")}
  <path d="M60 50V250H560" fill="none" stroke="gray"/>
  <polyline points="${points.join(" ")}" fill="none" stroke="#0b5cad" stroke-width="2"/>
</svg>\n`,
);
console.log("Wrote sweep.svg");
