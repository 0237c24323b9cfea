import fc from "fast-check";

/**
 * A number of random cases, times RUNS. Each test states the number that CI tries, and `npm test` tries a fifth of
 * them: the first fifth, since the cases are seeded.
 */
export const scaled = (cases) => Math.ceil(cases * Number(process.env.RUNS ?? 0.2));

/** Seeded, so that a run is repeatable. SEED picks other cases. */
export function forAll(arbitrary, runs, check) {
  const options = { seed: Number(process.env.SEED ?? 20_230_101), numRuns: scaled(runs) };
  return fc.assert(
    fc.asyncProperty(arbitrary, async (value) => void (await check(value))),
    options,
  );
}

export const int = (min, max) => fc.integer({ min, max });

const periods = {
  arbitrary: int(2, 16),
  harmonic: fc.constantFrom(2, 4, 12, 24, 48),
};

/** Small task sets whose utilization is often near 1, on either side or exactly there. */
export function taskSets({ kind = "arbitrary", jitter = true, most = 4 } = {}) {
  const task = fc.record({
    period: periods[kind],
    share: int(1, 100),
    jitter: jitter ? fc.oneof(fc.constant(0), int(0, 6), int(0, 40)) : fc.constant(0),
    blocking: fc.oneof(fc.constant(0), int(0, 9)),
    deadline: int(1, 90),
  });
  return fc.tuple(fc.array(task, { minLength: 1, maxLength: most }), int(40, 115)).map(([tasks, percent]) => {
    const shares = tasks.reduce((sum, { share }) => sum + share, 0);
    return tasks.map(({ share, ...rest }) => ({
      wcet: Math.max(1, Math.floor((rest.period * share * percent) / (100 * shares))),
      ...rest,
    }));
  });
}

const TIMES = ["wcet", "period", "deadline", "jitter", "blocking"];

/** The same tasks in a unit `factor` times as fine. */
export function scaleTasks(tasks, factor) {
  return tasks.map((task) => ({
    ...task,
    ...Object.fromEntries(TIMES.filter((key) => key in task).map((key) => [key, String(BigInt(task[key]) * factor)])),
  }));
}
