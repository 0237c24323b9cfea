// A processor that runs jobs by the rules of each scheduler and locking protocol. It knows no equation of the analysis.

import assert from "node:assert/strict";

/**
 * A job is {task, arrival, release, parts}, and a part is {time, within}. `within` lists the sections that the part lies
 * in: {lock}, {rigid} where no task may preempt, or {masked} where no handler may either. A section lasts for as long as
 * the parts that follow list the same object.
 *
 * Tasks have a `level` (the lowest number is the highest), `interrupt`, and `shield`, the level that they run at once
 * started. A job that finds a lock taken pays `waitCost`. `supplied(t)` gives [whether t is supplied, until when]. Ties
 * go against the task `victim`. It sets each job's `start` and `finish`.
 */
export function processorOf(
  { scheduler = "fixed-priority", locking = "ceiling", waitCost = 0, tasks },
  { supplied, victim },
) {
  const queues = tasks.map(() => []);
  const isHandler = (job) => tasks[job.task].interrupt === true;
  const preemptionLevel = (i) => {
    const { interrupt, level, deadline, jitter } = tasks[i];
    return interrupt ? level - 1e6 : scheduler === "edf" ? deadline - jitter : level;
  };
  const ceilingOf = (lock) => Math.min(...tasks.flatMap((task, i) => (lock in task.locks ? preemptionLevel(i) : [])));
  const inherits = locking.startsWith("inheritance") && scheduler === "fixed-priority";
  const holders = new Map();
  const locksOf = (job) => (job.parts[job.at]?.within ?? []).flatMap(({ lock }) => lock ?? []);
  const held = (job) => job.inside.flatMap(({ lock }) => lock ?? []);
  const raisedTo = (job) => Math.min(...(locking === "ceiling" ? held(job).map(ceilingOf) : []));

  const priority = (job) => {
    const own = preemptionLevel(job.task);
    return Math.min(job.started && !job.plain ? (tasks[job.task].shield ?? own) : own, raisedTo(job));
  };
  // At a raised priority a job keeps the processor from its equals.
  const tie = (job) =>
    raisedTo(job) < Number.POSITIVE_INFINITY || (job.started && !job.plain && tasks[job.task].shield !== undefined)
      ? -1
      : Number(job.task === victim);
  const byPriority = (a, b) => priority(a) - priority(b) || tie(a) - tie(b);
  const dueTime = (job) => (scheduler === "fifo" ? job.release : job.arrival + tasks[job.task].deadline);
  const byDueTime = (a, b) => dueTime(a) - dueTime(b) || Number(a.task === victim) - Number(b.task === victim);

  /** The job to run, and whether it does so in the place of one that waits for its lock. */
  const choose = (ready) => {
    const masks = ({ masked, lock }) => masked || (lock !== undefined && locking === "non-preemptive");
    const unstoppable =
      ready.find((job) => job.inside.some(masks)) ??
      ready.filter((job) => isHandler(job) || raisedTo(job) < -1e5).sort(byPriority)[0] ??
      ready.find((job) => job.inside.some(({ rigid }) => rigid));
    if (unstoppable || ready.length === 0) return [unstoppable, false];
    const [first] = ready.sort(scheduler === "fixed-priority" ? byPriority : byDueTime);
    if (scheduler === "edf") {
      // The stack resource policy: a job starts only above the ceilings of all locks that are held.
      const mayStart = [...holders.keys()].every((lock) => preemptionLevel(first.task) < ceilingOf(lock));
      return [first.started || mayStart ? first : ready.find((job) => job.started), false];
    }
    const holder = inherits ? holders.get(locksOf(first)[0]) : undefined;
    if (!holder || holder === first) return [first, false];
    if (!first.waits) first.owed += waitCost;
    first.waits = true;
    return first.owed > 0 ? [first, false] : [holder, true];
  };

  const endPart = (job, ready) => {
    job.done = 0;
    const next = job.parts[++job.at]?.within ?? [];
    for (const { lock } of job.inside.filter((section) => !next.includes(section))) {
      holders.delete(lock);
      const [waiter] = ready.filter((other) => other.waits && locksOf(other)[0] === lock).sort(byPriority);
      if (locking === "inheritance-hand-off" && waiter) holders.set(lock, Object.assign(waiter, { waits: false }));
    }
    job.inside = job.inside.filter((section) => next.includes(section));
  };

  let running = {};
  return {
    add: (job) => queues[job.task].push(Object.assign(job, { at: 0, done: 0, owed: 0, inside: [] })),
    isIdle: () => queues.every((queue) => queue.length === 0),

    /** Chooses what runs from t on, and says for how long nothing else happens here. */
    dispatch(t) {
      const heads = queues.flatMap((queue) => queue[0] ?? []);
      const ready = heads.filter(({ release }) => release <= t);
      const [available, until] = supplied(t);
      const next = Math.min(until, ...heads.map(({ release }) => (release > t ? release : Number.POSITIVE_INFINITY)));
      const [job, isLent] = available ? choose(ready) : [];
      // A job pays for its wait at its own priority, and a section does not grow by that.
      const switches = job?.owed > 0 && !isLent && job.inside.length === 0;
      const left = job ? (switches ? job.owed : job.parts[job.at].time - job.done) : Number.POSITIVE_INFINITY;
      running = { job, ready, switches, left };
      return Math.min(next - t, left);
    },

    /** Runs that for `step`, up to the time `end`. Gives the job if it has finished. */
    run(step, end) {
      const { job, ready, switches, left } = running;
      assert.ok(step > 0 && Number.isFinite(step), "the jobs are stuck");
      if (!job) return undefined;
      if (switches) job.owed -= step;
      else {
        for (const lock of locksOf(job)) holders.set(lock, job);
        job.start ??= end - step;
        Object.assign(job, { started: true, waits: false, done: job.done + step });
        job.inside = job.parts[job.at].within ?? [];
        if (step === left) endPart(job, ready);
      }
      if (job.at < job.parts.length || job.owed > 0) return undefined;
      return Object.assign(queues[job.task].shift(), { finish: end });
    },
  };
}

/** Runs the jobs on one processor until `last` has finished, or all have. */
export function runJobs(machine, jobs, { last, ...conditions }) {
  const processor = processorOf(machine, conditions);
  for (const job of jobs) processor.add(job);
  for (
    let t = Math.min(...jobs.map(({ release }) => release));
    last ? last.finish === undefined : !processor.isIdle();
  ) {
    const step = processor.dispatch(t);
    t += step;
    processor.run(step, t);
  }
}
