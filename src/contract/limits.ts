const MEGABYTE = 2 ** 20;

/** What one request may ask for. Each has a setting of its name in upper case, such as MAX_BODY_BYTES. */
export const DEFAULT_LIMITS = {
  maxBodyBytes: 32 * MEGABYTE,
  /** Tasks, rows, bricks, or requests of a batch or job. */
  maxItems: 100_000,
  /** Arrays and objects in one body. Parsed, each takes some thirty times the bytes that spell it. */
  maxContainers: 3_000_000,
  maxDigits: 200,
  maxCoefficients: 20_000_000,
  /** In a 4-block program. A variable takes some ten times the memory of a coefficient. */
  maxVariables: 2_000_000,
  /** Reading and checking one request in the service, which comes before its time limit begins. */
  maxReadMs: 60_000,
  maxTimeLimitMs: 60_000,
  maxJobTimeLimitMs: 3_600_000,
  /** Probes and interference entries in one response. */
  maxExplainEntries: 100_000,
  /** One response, or all results of a batch or a job. */
  maxResultBytes: 256 * MEGABYTE,
};

export type Limits = typeof DEFAULT_LIMITS;

/** For a solve that keeps no connection waiting: in a job, from the command line or from the library. */
export function unhurried(limits: Limits): Limits {
  return { ...limits, maxTimeLimitMs: limits.maxJobTimeLimitMs };
}

/** In pixels. The page reads these too, so they stand apart from the schemas. */
export const PICTURE_WIDTHS = { least: 320, usual: 960, most: 4000 };
