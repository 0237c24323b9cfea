// Tick-by-tick simulators for the kernel and driver variants that the analysis does not model. They use no equation.

/**
 * Returns each task's longest latency on one processor under fixed priorities. The first task has the highest priority.
 *
 * A task has `arrivals` and a `program` of steps: "run" takes one tick, and {take} and {free} take none. A `cooperative`
 * task is not preempted while it can run. `locking` is one of:
 * - "none": a holder keeps its own priority.
 * - "sticky-inheritance": as in FreeRTOS, a holder gets the priority of a waiter, does not pass it on, and keeps it until
 *   it frees its last mutex.
 * - "non-preemptive": a holder is not preempted.
 */
export function simulateProcessor(tasks, locking) {
  const states = tasks.map((task, index) => ({
    ...task,
    index,
    priority: index,
    jobIndex: 0,
    stepIndex: 0,
    latency: 0,
  }));
  const holders = new Map();
  const holdsLock = (state) => [...holders.values()].includes(state);
  const isReady = (state, time) => state.arrivals[state.jobIndex] <= time && !holders.has(state.awaitedLock);
  const keepsProcessor = (state) =>
    state.stepIndex > 0 && (state.cooperative || (locking === "non-preemptive" && holdsLock(state)));
  const advance = (state, time) => {
    for (state.stepIndex++; state.program[state.stepIndex]?.free; state.stepIndex++)
      holders.delete(state.program[state.stepIndex].free);
    if (!holdsLock(state)) state.priority = state.index;
    if (state.stepIndex < state.program.length) return;
    state.latency = Math.max(state.latency, time - state.arrivals[state.jobIndex++]);
    state.stepIndex = 0;
  };

  let running = null;
  for (let time = 0; states.some(({ arrivals, jobIndex }) => jobIndex < arrivals.length); ) {
    const ready = states.filter((state) => isReady(state, time));
    if (!(ready.includes(running) && keepsProcessor(running)))
      running = ready.sort((a, b) => a.priority - b.priority || b.index - a.index)[0];
    const lock = running?.program[running.stepIndex].take;
    const holder = holders.get(lock);
    if (running) running.awaitedLock = holder && lock;
    if (holder && locking === "sticky-inheritance") holder.priority = Math.min(holder.priority, running.priority);
    if (holder) continue;
    if (lock) holders.set(lock, running);
    else time++;
    if (running) advance(running, time);
  }
  return states.map(({ latency }) => latency);
}

/**
 * Returns each frame's longest latency on a bus whose nodes have FIFO queues. The first frame wins arbitration, and each
 * has a `node`, a `wcet` and `arrivals`. Of a node's frames that arrive together, the least urgent is queued first.
 */
export function simulateFifoBus(frames) {
  const pending = frames
    .flatMap(({ arrivals }, index) => arrivals.map((arrival) => ({ index, arrival })))
    .sort((a, b) => a.arrival - b.arrival || b.index - a.index);
  const latencies = frames.map(() => 0);
  for (let time = 0; pending.length > 0; ) {
    time = Math.max(time, pending[0].arrival);
    const heads = new Map();
    for (const instance of pending.filter(({ arrival }) => arrival <= time).reverse())
      heads.set(frames[instance.index].node, instance);
    const [winner] = [...heads.values()].sort((a, b) => a.index - b.index);
    pending.splice(pending.indexOf(winner), 1);
    time += frames[winner.index].wcet;
    latencies[winner.index] = Math.max(latencies[winner.index], time - winner.arrival);
  }
  return latencies;
}
