import type { Int } from "./arithmetic/int.ts";

/** One question that a search asked: what it measured at `k`, and whether `k` was large enough. */
export interface TracedProbe {
  k: Int;
  value: Int | undefined;
  feasible: boolean;
}

/** What really ran. Each solver names itself as it starts, so the report cannot drift from the code. */
export class Trace {
  method = "none";
  oracle: string | undefined = undefined;
  steps = 0;
  /** The first probes, when there is room for any. */
  probes: TracedProbe[] | undefined;
  probesDropped = false;
  private room: number;

  constructor(room = 0) {
    this.room = room;
    this.probes = room > 0 ? [] : undefined;
  }

  start(method: string, oracle?: string): void {
    this.method = method;
    this.oracle = oracle;
  }

  record(k: Int, value: Int | undefined, feasible: boolean): void {
    this.steps++;
    if (this.probes === undefined || this.room === 0) return;
    if (this.probes.length < this.room) this.probes.push({ k, value, feasible });
    else this.probesDropped = true;
  }

  /** Later probes are counted but not kept. */
  closeProbes(): void {
    this.room = 0;
  }
}
