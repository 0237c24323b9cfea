import { fork } from "node:child_process";
import { once } from "node:events";
import type { FourBlockRequest } from "rta-duality";
import type { MixingSet } from "../families.ts";

export const PEER_LIMIT_MS = 10_000;

/** min cost·x over integers, with each row at least, or equal to, its rhs. null is an open bound. */
export interface Mip {
  cost: number[];
  lower: (number | null)[];
  upper: (number | null)[];
  rows: { terms: [column: number, coefficient: number][]; rhs: number; equal: boolean }[];
}

export type Peer = "HiGHS" | "glpk.js";

export interface PeerAnswer {
  ms: number;
  /** Whether it ended by itself, with an optimum or with the claim that there is none. */
  finished: boolean;
  x: number[] | undefined;
}

export interface Graded {
  ms: number;
  grade: "right" | "wrong" | "timed out";
}

export function mixingSetAsMip({ capacities, rhs, weights }: MixingSet): Mip {
  return {
    cost: [1, ...weights],
    lower: [0, ...weights.map(() => null)],
    upper: [null, ...weights.map(() => null)],
    rows: capacities.map((capacity, i) => ({
      terms: [
        [0, 1],
        [i + 1, capacity],
      ],
      rhs: rhs[i],
      equal: false,
    })),
  };
}

/** For the two families of this benchmark: finite upper bounds, `ge` or `eq` rows, and one coupling row. */
export function fourBlockAsMip({ firstStage, brickDefaults, bricks, coupling }: FourBlockRequest): Mip {
  const mip: Mip = { cost: [], lower: [], upper: [], rows: [] };
  const termsOf = (row: readonly unknown[] = [], offset = 0): Mip["rows"][number]["terms"] =>
    row.flatMap((value, j): [number, number][] => (value === 0 ? [] : [[offset + j, Number(value)]]));
  const across = termsOf(coupling?.D?.[0]);
  for (const part of [
    { ...firstStage },
    ...bricks.map((brick) => ({ ...brickDefaults, ...brick })),
  ] as FourBlockRequest["bricks"]) {
    const offset = mip.cost.length;
    for (const [j, upper] of (part.upper ?? []).entries()) {
      mip.cost.push(Number(part.objective?.[j] ?? 0));
      mip.lower.push(0);
      mip.upper.push(Number(upper));
    }
    for (const [r, rhs] of (part.rhs ?? []).entries()) {
      mip.rows.push({
        terms: [...termsOf(part.B?.[r]), ...termsOf(part.A?.[r], offset)],
        rhs: Number(rhs),
        equal: part.sense?.[r] !== "ge",
      });
    }
    across.push(...termsOf(part.C?.[0], offset));
  }
  mip.rows.push({ terms: across, rhs: Number(coupling?.rhs[0]), equal: false });
  return mip;
}

/** The objective of a point in exact arithmetic, or undefined if it is not feasible. */
export function exactValue({ cost, lower, upper, rows }: Mip, x: readonly number[]): bigint | undefined {
  const sum = (terms: readonly (readonly number[])[]): bigint =>
    terms.reduce((total, [column, c]) => total + BigInt(c) * BigInt(x[column]), 0n);
  const inBounds = x.every((value, j) => value >= (lower[j] ?? value) && value <= (upper[j] ?? value));
  const inRows = rows.every(({ terms, rhs, equal }) => (equal ? sum(terms) === BigInt(rhs) : sum(terms) >= rhs));
  return inBounds && inRows ? sum([...cost.entries()]) : undefined;
}

/** Runs a peer in a process of its own, since they overrun their limits, and grades it against our optimum, or our bounds on it. */
export async function gradePeer(
  peer: Peer,
  mip: Mip,
  optimum: bigint,
  limitMs = PEER_LIMIT_MS,
  upper = optimum,
): Promise<Graded> {
  const child = fork(new URL("mip-process.ts", import.meta.url), {
    stdio: "ignore",
    timeout: limitMs + 5000,
    killSignal: "SIGKILL",
  });
  child.send({ peer, mip, limitMs });
  const [answer] = await Promise.race([once(child, "message"), once(child, "exit")]);
  const overran = child.killed;
  child.kill("SIGKILL");
  if (overran) return { ms: limitMs, grade: "timed out" };
  if (typeof answer !== "object" || answer === null) throw new Error(`${peer} crashed`);

  const { ms, finished, x }: PeerAnswer = answer;
  const value = x && exactValue(mip, x);
  if (value !== undefined && value < optimum) throw new Error(`${peer} found ${value}, below our optimum ${optimum}`);
  return finished && ms < limitMs
    ? { ms, grade: value !== undefined && value <= upper ? "right" : "wrong" }
    : { ms: limitMs, grade: "timed out" };
}

/** Such as "2 wrong, 1 timed out". */
export function tally(graded: readonly Graded[]): string {
  const counts = (["right", "wrong", "timed out"] as const).map((grade) => [
    graded.filter((each) => each.grade === grade).length,
    grade,
  ]);
  return counts
    .filter(([count]) => count !== 0)
    .map((pair) => pair.join(" "))
    .join(", ");
}
