import type { Warning } from "../contract/warnings.ts";

interface Concluded {
  verdict: string;
  warnings: readonly Warning[];
}

export function getUnresolvedCodes(warnings: readonly Warning[]): string[] {
  return [...new Set(warnings.flatMap(({ code, unresolved }) => (unresolved ? code : [])))];
}

/** Returns a phrase such as "depends on an unresolved assumption (columns-unknown)". */
export function formatAssumptions(codes: readonly string[]): string {
  return `depends on ${codes.length === 1 ? "an unresolved assumption" : "unresolved assumptions"} (${codes.join(", ")})`;
}

/**
 * `formatAssumptions` for a whole response. Returns undefined without an unresolved warning, and for a proven miss.
 */
export function formatVerdictAssumptions({ verdict, warnings }: Concluded): string | undefined {
  const codes = getUnresolvedCodes(warnings);
  return codes.length === 0 || verdict === "unschedulable" ? undefined : formatAssumptions(codes);
}

/** Returns `warnings` with the unresolved ones first, and otherwise in their order. */
export function sortUnresolvedFirst(warnings: readonly Warning[]): Warning[] {
  return warnings.toSorted((a, b) => Number(b.unresolved ?? false) - Number(a.unresolved ?? false));
}
