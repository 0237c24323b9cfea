import type { Warning, WarningCode } from "../contract/warnings.ts";

/** How to say that times are not `exact`: as a note on their row, before a latency, before a slack, and in a picture. */
export interface BoundWording {
  note: string;
  latency: string;
  slack: string;
  sign: string;
}

const UPPER_BOUNDS: BoundWording = { note: "upper bounds", latency: "at most ", slack: "at least ", sign: "≤" };
const FIRST_JOB: BoundWording = {
  note: "first job only",
  latency: "at least ",
  slack: "at most ",
  sign: "first job ",
};

const EITHER: BoundWording = { note: "not exact", latency: "roughly ", slack: "roughly ", sign: "≈" };

const EXACT: BoundWording = { note: "", latency: "", slack: "", sign: "" };
const UNRESOLVED: BoundWording = { ...EXACT, note: "unresolved" };

/** A task's or a chain's result. */
export interface QualifiedResult {
  exact?: boolean;
  assumptions?: readonly string[];
}

/**
 * Returns a function that gives the wording for each result of a response with these `warnings`. Inexact times are upper
 * bounds, or those of a first job. Times that depend on an unresolved assumption are no bound in either direction.
 */
export function createBoundWording(warnings: readonly Warning[]): (result: QualifiedResult) => BoundWording {
  const hasCode = (...codes: WarningCode[]): boolean => warnings.some(({ code }) => codes.includes(code));
  const firstJobWording = hasCode("equal-priorities", "handler-order-assumed", "upper-bound") ? EITHER : FIRST_JOB;
  const inexactWording = hasCode("later-jobs-ignored") ? firstJobWording : UPPER_BOUNDS;
  return ({ exact, assumptions }) => (assumptions ? UNRESOLVED : exact ? EXACT : inexactWording);
}
