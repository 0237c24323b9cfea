// One processor with its tasks, which always fit. A bin never changes, so a search undoes a step by keeping the old one.

import type { Budget } from "../../core/budget.ts";
import type { Processor, Task } from "../model/task.ts";
import { FULL_LOAD } from "./model.ts";
import { NO_TASKS, type PlainSet, type PlainTask, withoutTask, withTask } from "./quick-test.ts";
import { fittingOrder } from "./verdict.ts";

/** The verdicts that are remembered name this many items in all. */
const MOST_REMEMBERED = 1_000_000;
/** What a verdict may cost a heuristic, for each pair of tasks. One near a load of 1 can take hours. */
const HASTY_WORK = 20_000;

/** Tasks that stay together. */
export interface Item {
  index: number;
  positions: readonly number[];
  /** The groups of `apart` that it is in. */
  groups: readonly number[];
}

/** An item on the processors of one class. Its tasks have their context switches. */
export interface Piece {
  load: number;
  tasks: readonly Task[];
  /** Those of them that the quick test holds for. */
  plain: readonly PlainTask[];
}

/** Processors on which every item is the same, of whatever kinds. */
export interface ProcessorClass {
  index: number;
  count: number;
  kinds: number[];
  /** By item. Undefined for one that may not run here, or does not fit even alone. */
  pieces: (Piece | undefined)[];
}

export interface Bin {
  host: ProcessorClass;
  items: readonly Item[];
  load: number;
  plain: PlainSet;
  /** The order that the schedulers found. Undefined where that of `plain` holds, and has all its tasks. */
  order: readonly Task[] | undefined;
}

export function emptyBin(host: ProcessorClass): Bin {
  return { host, items: [], load: 0, plain: NO_TASKS, order: undefined };
}

/** The positions of its tasks, from the highest priority down. */
export function positionsIn({ order, plain }: Bin): number[] {
  return (order ?? plain.tasks).map(({ position }) => position);
}

export function withoutItem({ host, items, load, plain, order }: Bin, item: Item): Bin {
  const piece = host.pieces[item.index] as Piece;
  const rest = piece.plain.reduce(withoutTask, plain);
  const left = order?.filter((task) => !piece.tasks.includes(task));
  return {
    host,
    items: items.filter((each) => each !== item),
    load: load - piece.load,
    plain: rest,
    order: left?.length === rest.tasks.length ? undefined : left,
  };
}

/** Says whether one more item fits a bin, and counts how often it was asked. */
export class Judge {
  verdicts = 0;
  readonly budget: Budget;
  private readonly processor: Processor;
  private readonly known = new Map<string, readonly Task[] | undefined>();
  private remembered = 0;

  constructor(processor: Processor, budget: Budget) {
    this.processor = processor;
    this.budget = budget;
  }

  /** Undefined if the item does not fit, or if that is hard to tell, unless it must decide. It may strike the limit. */
  withItem(bin: Bin, item: Item, mustDecide = false): Bin | undefined {
    const { host, items } = bin;
    const piece = host.pieces[item.index];
    this.budget.spend(3);
    if (piece === undefined || bin.load + piece.load > FULL_LOAD) return undefined;
    if (item.groups.length > 0 && this.meetsGroup(items, item)) return undefined;
    this.verdicts++;
    let { plain } = bin;
    let isProven = bin.order === undefined && piece.plain.length === piece.tasks.length;
    // Where the plain tasks do not fit by themselves, they do not beside any others.
    for (const task of piece.plain) {
      const grown = withTask(plain, task, this.budget);
      if (grown === undefined) return undefined;
      plain = grown.set;
      isProven &&= grown.isProven;
    }
    const all = [...items, item];
    const order = isProven ? undefined : this.orderOf(host, all, mustDecide);
    return isProven || order ? { host, items: all, load: bin.load + piece.load, plain, order } : undefined;
  }

  private meetsGroup(items: readonly Item[], { groups }: Item): boolean {
    return items.some((other) => {
      this.budget.spend(1 + groups.length * other.groups.length);
      return other.groups.some((group) => groups.includes(group));
    });
  }

  private orderOf(host: ProcessorClass, items: readonly Item[], mustDecide: boolean): readonly Task[] | undefined {
    const { budget, known } = this;
    budget.spend(40 * items.length);
    const indexes = items.map(({ index }) => index).sort((a, b) => a - b);
    const key = `${host.index}:${indexes}`;
    if (known.has(key)) return known.get(key);
    const tasks = indexes.flatMap((index) => host.pieces[index]?.tasks ?? []).sort((a, b) => a.position - b.position);
    const decide = (): { order: readonly Task[] | undefined } => ({
      order: fittingOrder(tasks, this.processor, budget),
    });
    const found = mustDecide ? decide() : budget.attempt(decide, HASTY_WORK * (10 + tasks.length ** 2));
    if (found === undefined) return undefined;
    this.remembered += 10 + tasks.length;
    if (this.remembered > MOST_REMEMBERED) {
      known.clear();
      this.remembered = 0;
    }
    known.set(key, found.order);
    return found.order;
  }
}
