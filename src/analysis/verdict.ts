import type { Int } from "../core/arithmetic/int.ts";

export type Verdict = "schedulable" | "unschedulable" | "unknown";

/**
 * What is proven about a deadline by a latency that some run reaches, and by one that no run exceeds. Without a
 * deadline, any bound on the latency will do.
 */
export function verdictFrom(deadline: Int | undefined, leastLatency: Int, mostLatency: Int | undefined): Verdict {
  if (deadline !== undefined && leastLatency > deadline) return "unschedulable";
  if (mostLatency === undefined) return "unknown";
  return deadline === undefined || mostLatency <= deadline ? "schedulable" : "unknown";
}

/** The verdict on a whole: one miss decides it, and it is schedulable only if every part is. */
export function worstVerdict(parts: readonly { verdict: Verdict }[]): Verdict {
  if (parts.every(({ verdict }) => verdict === "schedulable")) return "schedulable";
  return parts.some(({ verdict }) => verdict === "unschedulable") ? "unschedulable" : "unknown";
}
