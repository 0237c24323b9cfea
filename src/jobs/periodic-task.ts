/**
 * Calls `task` repeatedly, `intervalMs` after the previous call has settled, so calls never overlap. `task` must not
 * reject. The timer does not keep the process alive. Returns a function that stops the task.
 */
export function startPeriodicTask(task: () => Promise<void>, intervalMs: number): () => void {
  let isStopped = false;
  const timer = setTimeout(async () => {
    await task();
    if (!isStopped) timer.refresh();
  }, intervalMs).unref();
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
