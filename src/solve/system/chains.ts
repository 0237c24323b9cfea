import type { Activity, Chain } from "../../analysis/system/model.ts";
import { refusal } from "../../contract/errors.ts";
import type { SystemChain } from "../../contract/system.ts";
import { quote } from "../../contract/wording.ts";
import type { Int } from "../../core/arithmetic/int.ts";
import { checkNamesKnown } from "../timing/names.ts";

export interface NamedChain extends Chain {
  name: string;
}

export function readChain(
  { name, kind = "event", tasks }: SystemChain,
  index: number,
  byName: ReadonlyMap<string, Activity>,
  deadline: Int | undefined,
): NamedChain {
  const pointerAt = (place: number): string => `/chains/${index}/tasks/${place}`;
  if (!tasks.every((task) => byName.has(task)))
    checkNamesKnown(
      tasks,
      [...byName.values()].map(({ task }) => task),
      pointerAt,
    );
  const activities = tasks.map((task) => byName.get(task) as Activity);
  for (const [place, { predecessors, task }] of activities.entries()) {
    if (kind === "event" && place > 0 && !predecessors.includes(activities[place - 1])) {
      const detail = `${quote(task.name)} does not follow ${quote(tasks[place - 1])}: give it "after", or if it samples that task's value set "kind" to data`;
      throw refusal("invalid-request", pointerAt(place), detail);
    }
    if (kind === "let" && predecessors.length > 0) {
      throw refusal(
        "invalid-request",
        pointerAt(place),
        `${quote(task.name)} has "${predecessors.length > 1 ? "afterAll" : "after"}", but the tasks of a let chain arrive by their periods`,
      );
    }
  }
  return {
    name: name ?? `c${index + 1}`,
    kind,
    activities,
    deadline,
  };
}
