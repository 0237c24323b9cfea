// What is known of when the tasks of one resource are released relative to each other.

import { add, type Int, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { gapTask } from "../model/supply.ts";
import type { Task, TaskSet } from "../model/task.ts";
import type { TotalBlocking } from "../schedulers/scheduler.ts";
import { Group, Kept } from "./group.ts";
import type { Member } from "./timetable.ts";

/** What ties a task's releases to those of others. */
export interface Anchor {
  /** The name of its clock, or else its root. */
  origin: string | object;
  /** O. */
  offset: Int;
  /** E. */
  earliestArrival: Int;
  /** A root without an offset may arrive late. A punctual one is the worst only for followers with a λ up to this. */
  latestInGroup?: Int;
}

/** The work that delays a task. */
export interface LevelGroups {
  /** The leading group: a window is opened at each of its starts. */
  lead: Group | undefined;
  /** The task itself, if it is in that group. */
  own: Member | undefined;
  others: Group[];
  /** G, and the tasks of hp that stand alone. The index of G is −1. */
  alone: Pick<Member, "index" | "task">[];
}

export class Groups {
  /** With its switches. */
  readonly set: TaskSet;
  readonly members: readonly Member[];
  /** Those that stand alone although they are on a clock, because its hyperperiod would be too long. */
  readonly leftOut: Member[] = [];
  private readonly anchors: readonly (Anchor | undefined)[];
  private readonly groupOf: (Group | undefined)[];
  private readonly gaps: LevelGroups["alone"];
  /** For each index, the first other that has its origin. */
  private readonly firstRelative: number[];
  /** The indexes at which a clock has its second task, ascending. */
  private readonly sharedFrom: number[] = [];
  private readonly lastOnClock: number;
  private readonly budget: Budget;

  /** There is an anchor, or none, for each task of the whole resource. It spends no budget yet. */
  constructor(set: TaskSet, anchors: readonly (Anchor | undefined)[], budget: Budget, kept = new Kept()) {
    this.set = set;
    this.anchors = anchors;
    this.budget = budget;
    const gaps = gapTask(set.processor);
    this.gaps = gaps ? [{ index: -1, task: gaps }] : [];
    this.lastOnClock = anchors.findLastIndex((anchor) => typeof anchor?.origin === "string");
    this.members = set.tasks.map((task, index) => {
      const anchor = anchors[index];
      return { index, task, earliest: anchor ? add(anchor.offset, anchor.earliestArrival) : 0 };
    });
    this.firstRelative = set.tasks.map(() => Number.POSITIVE_INFINITY);
    const known = new Map<Anchor["origin"], { group: Group; first: number }>();
    this.groupOf = this.members.map((member, index) => {
      const origin = anchors[index]?.origin;
      if (origin === undefined) return undefined;
      const clock = typeof origin === "string" ? origin : undefined;
      const { group, first } = known.get(origin) ?? { group: new Group(clock, kept, budget), first: index };
      if (first === index) known.set(origin, { group, first });
      else this.relate(first, index, clock);
      if (group.admit(member)) return group;
      if (clock !== undefined) this.leftOut.push(member);
      return undefined;
    });
  }

  private relate(first: number, index: number, clock: string | undefined): void {
    this.firstRelative[index] = first;
    if (this.firstRelative[first] < index) return;
    this.firstRelative[first] = index;
    if (clock !== undefined) this.sharedFrom.push(index);
  }

  /** Raises a follower's λ. */
  setLatestRelease(index: number, latest: Int): void {
    const member = this.members.at(index);
    const { earliestArrival, latestInGroup = latest } = this.anchors[index] as Anchor;
    if (member === undefined) return;
    const group = this.groupOf[index];
    const jitter = sub(latest, earliestArrival);
    if (jitter !== member.task.jitter) group?.forgetLatestReleases();
    member.task = { ...member.task, jitter };
    if (latest <= latestInGroup) return;
    group?.remove(member);
    this.groupOf[index] = undefined;
  }

  /** The task's own group leads. If it has no relative in its level, the highest clock with two members there does. */
  levelOf(index: number): LevelGroups {
    const end = this.set.levelEnds[index];
    this.budget.spend(INT_ROW_WORK * end);
    const home = this.groupOf[index];
    const groups: Group[] = [];
    const alone = [...this.gaps];
    for (let other = 0; other < end; other++) {
      const group = this.groupOf[other];
      if (group && group.members.length > 1 && group.members[1].index < end) {
        if (group.members[0].index === other) groups.push(group);
      } else if (other !== index) alone.push(this.members[other]);
    }
    const isShared = home !== undefined && groups.includes(home);
    const foreign = this.firstRelative[index] < end ? undefined : groups.find(({ clock }) => clock !== undefined);
    const lead = foreign ?? (isShared || home?.clock !== undefined ? home : undefined);
    const own = lead && lead === home ? this.members[index] : undefined;
    return { lead, own, others: groups.filter((group) => group !== lead), alone };
  }

  /** Whether clocks may keep the task from the worst case of the first pass, which found this blocking. */
  clocksMatter(index: number, blocking: TotalBlocking | undefined): boolean {
    return this.sharedFrom[0] < this.set.levelEnds[index] || this.mayBeBlockedOnClock(index, blocking);
  }

  /** Whether a search that comes to its end keeps an exact task exact. */
  isExact(index: number, blocking: TotalBlocking | undefined): boolean {
    const end = this.set.levelEnds[index];
    const [, second = end] = this.sharedFrom;
    const isLeftOut = this.leftOut.length > 0 && this.leftOut[0].index < end;
    const isOnBus = this.set.processor.bitTime !== undefined;
    return !this.mayBeBlockedOnClock(index, blocking) && second >= end && !isLeftOut && !isOnBus;
  }

  private mayBeBlockedOnClock(index: number, blocking: TotalBlocking | undefined): boolean {
    return blocking?.derived.time !== 0 && this.lastOnClock >= this.set.levelEnds[index];
  }

  /** Whether the task runs to its end, and its clock says when it may begin. */
  blocksOnClock(index: number): boolean {
    return this.groupOf[index]?.clock !== undefined && !this.set.tasks[index].protection.preemptive;
  }

  /** O + L − c: by when a job of such a task has begun. */
  latestBeginning(index: number, latency: Int): Int {
    return sub(add((this.anchors[index] as Anchor).offset, latency), this.set.tasks[index].wcet);
  }

  taskAt(index: number): Task {
    return this.members[index].task;
  }
}
