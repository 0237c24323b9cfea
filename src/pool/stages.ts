// How a request finds out whether it is quick. Quick ones share a trip to a worker, and others get a thread alone.
//
// | Stage        | A request gets there if                                     | It travels next in the mode            |
// | ------------ | ----------------------------------------------------------- | -------------------------------------- |
// | untried      | It is new, and is short or a slice of a batch               | trial, or alone if threads are ample   |
// | failed-trial | It or its caller's last request outlasted a trial, or its   | alone, or retrial if no thread is free |
// |              | worker died during a shared one                             |                                        |
// | needs-thread | It is large, outlasted a retrial, outgrew its memory, or    | alone                                  |
// |              | its worker died during a trial of it alone                  |                                        |
// | overran      | Its solver ignored the time limit, and lost its worker      | expired                                |

export type Stage = "untried" | "failed-trial" | "needs-thread" | "overran";

/**
 * "trial": many requests, each of which is handed back unless it is quick. "retrial": one, with more patience.
 * "alone": one, for as long as it may take. "expired": one with no time to search, which gives the bounds alone.
 */
export type Mode = "trial" | "retrial" | "alone" | "expired";

export const TRIAL_SECONDS = { trial: 0.005, retrial: 0.1 };

export function isTrial(mode: Mode): mode is keyof typeof TRIAL_SECONDS {
  return mode in TRIAL_SECONDS;
}

/** The mode of a trip to a thread that is free for any request. */
export function modeFor(entries: readonly { stage: Stage }[]): Mode {
  if (entries.length > 1) return "trial";
  return entries[0].stage === "overran" ? "expired" : "alone";
}
