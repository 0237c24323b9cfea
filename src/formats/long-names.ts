import type { Blocker } from "../contract/models.ts";

interface Named {
  name: string;
  longName?: string;
  cause?: string;
  blockedBy?: Blocker[];
}

/** An answer for people, in which each task goes by its long name. */
export function withLongNames<Answer extends { tasks: Named[]; chains?: Named[] }>(answer: Answer): Answer {
  const longNames = new Map(answer.tasks.flatMap(({ name, longName }) => (longName ? [[name, longName]] : [])));
  if (longNames.size === 0) return answer;
  const shown = (name: string): string => longNames.get(name) ?? name;
  const withOthers = (result: Named): Named => ({
    ...result,
    cause: result.cause && shown(result.cause),
    blockedBy: result.blockedBy?.map((blocker) => ({ ...blocker, name: shown(blocker.name) })),
  });
  const tasks = answer.tasks.map((task) => ({ ...withOthers(task), name: shown(task.name) }));
  return { ...answer, tasks, ...(answer.chains && { chains: answer.chains.map(withOthers) }) };
}
