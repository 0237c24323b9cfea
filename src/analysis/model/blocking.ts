import { add, compare, type Int, sumOf } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { heaviestMatching } from "./matching.ts";
import { blocks, longestSections, type Section, sectionsOf } from "./sections.ts";
import { inherits, type Processor, type StatedTask, type TaskSet, UNPROTECTED } from "./task.ts";

/** The derived blocking: how long sections of less urgent tasks can hold up a busy window. */
export interface Blocking {
  time: Int;
  sections: readonly Section[];
  /** No schedule may reach it, or the switches for waiting in the work that it holds up. */
  isBound?: boolean;
  /** Under `inheritance`: a kernel that hands a lock straight to a waiter could block for longer. */
  handOffIsLonger?: boolean;
}

export const NO_BLOCKING: Blocking = { time: 0, sections: [] };

/**
 * What blocks the first `count` tasks of a set, whose wcets include their switches: one section under a ceiling (Baker
 * 1991), and several under inheritance. Only inheritance spends budget, and may strike the time limit.
 */
export function blockingOf(
  set: TaskSet<StatedTask>,
  budget: Budget,
  isLeftOut?: (section: Section) => boolean,
): (count: number) => Blocking {
  const { tasks, levelEnds } = set.whole ?? set;
  if (tasks.every((task) => task.protection === UNPROTECTED)) return () => NO_BLOCKING;
  const { locking } = set.processor;
  const firstToWait = set.waiting?.findIndex((cost) => cost > 0) ?? tasks.length;
  const sections = sectionsOf(set);
  const longest = longestSections(
    sections.filter((section) => !isInherited(section, set.processor) && !isLeftOut?.(section)),
    tasks.length,
  );
  const critical = sections
    .filter((section) => isInherited(section, set.processor))
    .sort((a, b) => compare(b.time, a.time));

  return (count) => {
    const section = longest[count];
    const alone = section ? { time: section.time, sections: [section] } : NO_BLOCKING;
    if (critical.length === 0) return alone;
    budget.spend(INT_ROW_WORK * critical.length);
    const contested = critical.filter((each) => blocks(each, count));
    if (contested.length === 0) return firstToWait < count ? { ...alone, isBound: true } : alone;
    const handedOff = onePerTask(contested);
    const inherited = locking === "inheritance" ? onePerTaskAndLock(contested, budget) : handedOff;
    // Tasks of one priority do not preempt each other, so two of them may never hold their locks at once.
    const hasEquals = new Set(handedOff.map(({ owner }) => levelEnds[owner])).size < handedOff.length;
    return {
      time: add(alone.time, totalOf(inherited)),
      sections: [...alone.sections, ...inherited.toSorted((a, b) => a.owner - b.owner)],
      isBound: section !== undefined || firstToWait < count || locking !== "inheritance" || hasEquals,
      handOffIsLonger: totalOf(handedOff) > totalOf(inherited),
    };
  };
}

function isInherited({ lock }: Section, processor: Processor): boolean {
  return lock !== undefined && inherits(processor);
}

/** The blocking with a section that was left out of it. It is the same object if that section adds nothing. */
export function withSection(blocking: Blocking, section: Section, processor: Processor): Blocking {
  const inherited = blocking.sections.filter((each) => isInherited(each, processor));
  const time = add(section.time, totalOf(inherited));
  if (time <= blocking.time) return blocking;
  return { ...blocking, time, sections: [section, ...inherited], isBound: blocking.isBound || inherited.length > 0 };
}

function totalOf(sections: readonly Section[]): Int {
  return sumOf(sections, ({ time }) => time);
}

/** Takes the longest sections first. */
function onePerTask(sections: readonly Section[]): Section[] {
  const longest = new Map<number, Section>();
  for (const section of sections) if (!longest.has(section.owner)) longest.set(section.owner, section);
  return [...longest.values()];
}

/** Each task and each lock blocks at most once (Sha, Rajkumar and Lehoczky 1990). Takes the longest sections first. */
function onePerTaskAndLock(sections: readonly Section[], budget: Budget): Section[] {
  const byLock = new Map(sections.map(({ lock }) => [lock, new Map<number, Int>()]));
  // The other locks cannot take all of a lock's longest users, so the rest of them need no looking at.
  for (const { lock, owner, time } of sections) {
    const users = byLock.get(lock);
    if (users && users.size < byLock.size) users.set(owner, time);
  }
  const owners = heaviestMatching([...byLock.values()], budget);
  const holders = new Map([...byLock.keys()].map((lock, row) => [lock, owners[row]]));
  return sections.filter(({ lock, owner }) => holders.get(lock) === owner);
}
