// Independent of src/: plain numbers, and no cleverness.

const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));
export const hyperperiod = (tasks) => tasks.reduce((m, { period }) => (m / gcd(m, period)) * period, 1);

/** The sign of Σ wcet/period − 1. */
export function compareUtilization(tasks) {
  const m = hyperperiod(tasks);
  return Math.sign(tasks.reduce((sum, { wcet, period }) => sum + wcet * (m / period), 0) - m);
}

export const workload = (tasks, t) =>
  tasks.reduce((sum, { wcet, period, jitter = 0 }) => sum + wcet * Math.ceil((t + jitter) / period), 0);

/** R(γ), by trying every t. */
export function bruteResponseTime(above, gamma) {
  let t = 0;
  while (t < gamma + workload(above, t)) t++;
  return t;
}

/**
 * Runs the worst case tick by tick, for the last of `tasks` and until its busy window closes or has surely repeated.
 * Every task's first job is released at 0 after its full jitter, and all later ones as early as they can be.
 * `ran[t]` is the index of the task that ran in [t, t + 1), or "blocking".
 */
export function simulate(tasks) {
  const own = tasks.length - 1;
  const { wcet, period, jitter = 0, blocking = 0 } = tasks[own];
  const lastJob = (2 * hyperperiod(tasks)) / period + Math.ceil(jitter / period) + 2;
  const arrived = tasks.map(() => 0);
  const backlog = tasks.map(() => 0);
  const [jobs, ran] = [[], []];
  let [blocked, executed] = [blocking, 0];
  for (let t = 0; jobs.length < lastJob; t++) {
    if (jobs.length > 0 && backlog[own] === 0) break;
    for (const [i, task] of tasks.entries()) {
      for (; arrived[i] * task.period - (task.jitter ?? 0) <= t; arrived[i]++) backlog[i] += task.wcet;
    }
    const running = backlog.findIndex((work) => work > 0);
    const isBlocked = running === own && blocked-- > 0;
    ran.push(isBlocked ? "blocking" : running);
    if (isBlocked) continue;
    backlog[running]--;
    if (running !== own || ++executed % wcet !== 0) continue;
    const arrival = jobs.length * period - jitter;
    jobs.push({ finish: t + 1, latency: t + 1 - arrival, response: t + 1 - Math.max(0, arrival) });
  }
  const latency = Math.max(...jobs.map((job) => job.latency));
  return {
    ran,
    jobs,
    latency,
    responseTime: Math.max(...jobs.map((job) => job.response)),
    worstJob: 1 + jobs.findIndex((job) => job.latency === latency),
  };
}

/** Whether the last of `tasks` is always on time. */
export function lastIsOnTime(tasks) {
  const { deadline, period } = tasks.at(-1);
  return compareUtilization(tasks) <= 0 && simulate(tasks).latency <= (deadline ?? period);
}

export const allOnTime = (tasks) => tasks.every((_, i) => lastIsOnTime(tasks.slice(0, i + 1)));
