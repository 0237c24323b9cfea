// Solves a program's files under one oracle and one time limit, and prints where the solve stood at its end.

import { readFileSync } from "node:fs";
import { type FourBlockRequest, readFourBlockFiles, solveFourBlock } from "rta-duality";

export interface Stand {
  objective: number | undefined;
  lower: number;
  peakBytes: number;
}

const [oracle, limitMs, ...paths] = process.argv.slice(2);
const { request, restate } = readFourBlockFiles(paths.map((path) => readFileSync(path, "utf8")));
const options = { oracle: oracle as FourBlockRequest["oracle"], timeLimitMs: Number(limitMs) };
const { status, objective, bounds } = restate(await solveFourBlock({ ...request, ...options }));
// Under auto, `bounds.lower` is proven for the statuses unproven and time-limit alike. A claim is never used as a bound.
const stand: Stand = {
  objective: objective === undefined ? undefined : Number(objective),
  lower: Number(status === "optimal" ? objective : bounds.lower),
  peakBytes: 1024 * process.resourceUsage().maxRSS,
};
console.log(JSON.stringify(stand));
