import { levelStart, type Ranking, type StatedTask } from "../../../analysis/model/task.ts";

export function getNames(tasks: readonly StatedTask[]): string[] {
  return tasks.map(({ name }) => name);
}

/** Returns the names of all tasks at or below the priority of the first one that satisfies `predicate`. */
export function getNamesFromFirst(
  ranking: Ranking<StatedTask>,
  predicate: (task: StatedTask, index: number) => boolean,
): string[] {
  const index = ranking.tasks.findIndex(predicate);
  return index < 0 ? [] : getNames(ranking.tasks.slice(levelStart(ranking, index)));
}
