// From a platform to items and classes of processors.

import { floorDiv, min, mul } from "../../core/arithmetic/int.ts";
import { INT_ROW_WORK } from "../../core/budget.ts";
import { leadersOf } from "../../core/connected.ts";
import type { Task } from "../model/task.ts";
import { type Bin, emptyBin, type Item, type Judge, type Piece, type ProcessorClass, positionsIn } from "./bin.ts";
import { FULL_LOAD, type Kind, type Placement, type Platform } from "./model.ts";
import { asPlain } from "./quick-test.ts";
import { withMostSwitches } from "./verdict.ts";

export interface Packing {
  items: readonly Item[];
  classes: readonly ProcessorClass[];
  /** For each item, on how many processors it fits alone. */
  choices: readonly number[];
  /** For each item, the first that no verdict and no constraint can tell from it. */
  twins: readonly number[];
}

/** It may strike the time limit. */
export function packingOf(platform: Platform, judge: Judge): Packing {
  const items = itemsOf(platform);
  const classes = new Map<string, ProcessorClass>();
  const traits = items.map(({ groups }) => String(groups));
  for (const [index, kind] of platform.kinds.entries()) {
    // Its index is its own even if it joins a class, since the judge remembers verdicts by that.
    const host = { index, count: 0, kinds: [], pieces: piecesOf(kind, items, platform, judge) };
    for (const item of items) if (!judge.withItem(emptyBin(host), item, true)) host.pieces[item.index] = undefined;
    if (!host.pieces.some(Boolean)) continue;
    const own = host.pieces.map((piece) => piece?.tasks.map(traitsOf).join(" "));
    const key = own.join(";");
    if (!classes.has(key)) for (const [i, each] of own.entries()) traits[i] += `;${each}`;
    const joined = classes.get(key) ?? host;
    classes.set(key, joined);
    joined.kinds.push(index);
    joined.count = Math.min(items.length, joined.count + kind.count);
  }
  const firstWith = new Map(traits.map((each, i) => [each, i] as const).reverse());
  const all = [...classes.values()];
  return {
    items,
    classes: all,
    choices: items.map(({ index }) => all.reduce((sum, { pieces, count }) => sum + (pieces[index] ? count : 0), 0)),
    twins: traits.map((each) => firstWith.get(each) as number),
  };
}

/** All that a verdict goes by. Handlers may keep the order of their listing, so each is its own. */
function traitsOf({ name: _, position, ...traits }: Task): string {
  return JSON.stringify([traits, traits.interrupt && position], (_key, value) =>
    typeof value === "bigint" ? String(value) : value,
  );
}

function itemsOf({ kinds, together, apart }: Platform): Item[] {
  const { length } = kinds[0].tasks;
  const users = new Map<string, number[]>();
  for (const task of kinds.flatMap(({ tasks }) => tasks))
    for (const { lock } of task?.protection.locks ?? [])
      users.get(lock)?.push((task as Task).position) ?? users.set(lock, [(task as Task).position]);
  const items = new Map<number, { index: number; positions: number[]; groups: number[] }>();
  const itemAt = leadersOf(length, [...together, ...users.values()]).map((leader, position) => {
    const item = items.get(leader) ?? { index: items.size, positions: [], groups: [] };
    items.set(leader, item);
    item.positions.push(position);
    return item;
  });
  for (const [group, positions] of apart.entries()) for (const at of positions) itemAt[at].groups.push(group);
  return [...items.values()];
}

function piecesOf(
  { tasks }: Kind,
  items: readonly Item[],
  { processor }: Platform,
  judge: Judge,
): (Piece | undefined)[] {
  return items.map(({ positions, groups }) => {
    judge.budget.spend(50 * INT_ROW_WORK * positions.length);
    const allowed = positions.flatMap((position) => tasks[position] ?? []);
    const isTornApart = new Set(groups).size < groups.length;
    if (allowed.length < positions.length || isTornApart) return undefined;
    const charged = withMostSwitches(allowed, processor);
    return {
      load: charged.reduce((sum, task) => sum + loadOf(task), 0),
      tasks: charged,
      plain: charged.flatMap((task) => asPlain(task, processor) ?? []),
    };
  });
}

function loadOf({ wcet, burst, period }: Task): number {
  return Number(min(2 * FULL_LOAD, floorDiv(mul(mul(wcet, burst), FULL_LOAD), period)));
}

/** Gives each bin that is in use a processor of one of its class's kinds. */
export function placementOf(bins: readonly Bin[], { kinds }: Platform): Placement {
  const left = kinds.map(({ count }) => count);
  const firstOf = (tasks: readonly number[]): number => tasks.reduce((a, b) => Math.min(a, b));
  return bins
    .filter(({ items }) => items.length > 0)
    .map((bin) => ({ host: bin.host, tasks: positionsIn(bin) }))
    .sort((a, b) => firstOf(a.tasks) - firstOf(b.tasks))
    .map(({ host, tasks }) => {
      const kind = host.kinds.find((each) => left[each] > 0) as number;
      left[kind]--;
      return { kind, tasks };
    })
    .sort((a, b) => a.kind - b.kind);
}
