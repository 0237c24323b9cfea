import { refusal } from "../../contract/errors.ts";
import { nearest, quote } from "../../contract/wording.ts";

export function checkNamesKnown(
  names: readonly string[],
  tasks: readonly { name: string }[],
  pointerAt: (index: number) => string,
): void {
  const unknown = new Set(names);
  for (const task of tasks) unknown.delete(task.name);
  const [name] = unknown;
  if (name === undefined) return;
  const meant = nearest(
    name,
    tasks.map((task) => task.name),
  );
  throw refusal(
    "invalid-request",
    pointerAt(names.indexOf(name)),
    `no task is named ${quote(name)}: did you mean ${quote(meant)}?`,
  );
}

export function checkNamesDiffer(tasks: readonly { name?: string }[]): void {
  let positions: Map<string, number> | undefined;
  for (let position = 0; position < tasks.length; position++) {
    const { name } = tasks[position];
    if (name === undefined) continue;
    positions ??= new Map();
    const byDefault = /^t[1-9]\d*$/.test(name) ? Number(name.slice(1)) - 1 : tasks.length;
    const takesDefault = byDefault < tasks.length && tasks[byDefault].name === undefined;
    const other = takesDefault ? byDefault : positions.get(name);
    if (other !== undefined) {
      const detail = `names must be unique, and task ${other + 1} is named ${quote(name)}${takesDefault ? " by default" : ""} too`;
      throw refusal("invalid-request", `/tasks/${position}/name`, detail);
    }
    positions.set(name, position);
  }
}

export function checkUnique(names: readonly string[], pointer: string): void {
  const seen = new Set<string>();
  const repeated = names.findIndex((name) => seen.size === seen.add(name).size);
  if (repeated >= 0)
    throw refusal(
      "invalid-request",
      `${pointer}/${repeated}/name`,
      `names must be unique, and ${quote(names[repeated])} is taken`,
    );
}
