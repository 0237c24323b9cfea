// Where a task's worst window may open, and who blocks it there. A task on the leading clock that is not preemptive
// blocks only where it can have begun. Without that rule, no cooperative schedule table would pass.

import { add, compare, gcd, type Int, mod, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { type Blocking, blockingOf, withSection } from "../model/blocking.ts";
import { blocks, type Section, sectionsOf } from "../model/sections.ts";
import type { Group } from "./group.ts";
import type { Groups } from "./groups.ts";

export interface Opening {
  /** On the leading group's clock. */
  start: Int;
  derived: Blocking;
  /**
   * The blocker begins at the start, and not just before. So a job whose latest release is the start has gone first, and
   * a release at the instant at which a final section could start goes first too.
   */
  blockerBegins: boolean;
}

/** One that may begin at any time after `latest` − `window` and up to `latest`, and so again every `spacing`. */
interface TimedBlocker {
  latest: Int;
  window: Int;
  spacing: Int;
  derived: Blocking;
}

/** The whole jobs of a clock's blockers, the longest first, and the blocking without those. */
interface SplitBlocking {
  sections: Section[];
  rest(count: number): Blocking;
}

const MOST_SPLITS_KEPT = 64;

export class Openings {
  private readonly groups: Groups;
  private readonly latencyOf: (index: number) => Int | undefined;
  private readonly budget: Budget;
  private readonly byLead = new Map<Group | undefined, SplitBlocking>();

  /** `latencyOf` bounds L for a task that `blocksOnClock`. It must be undefined always or never for each. */
  constructor(groups: Groups, latencyOf: (index: number) => Int | undefined, budget: Budget) {
    this.groups = groups;
    this.latencyOf = latencyOf;
    this.budget = budget;
  }

  /** The longest blocking at any opening. */
  longestBlocking(index: number): Blocking {
    return this.blockingBeside(undefined).rest(this.groups.set.levelEnds[index]);
  }

  /** Those for the task at `index`, of which the start `mayMatter`. */
  *of(
    index: number,
    lead: Group | undefined,
    mayMatter: (start: Int, blockerBegins: boolean) => boolean,
  ): Generator<Opening> {
    const end = this.groups.set.levelEnds[index];
    const { sections, rest } = this.blockingBeside(lead?.clock === undefined ? undefined : lead);
    const otherwise = rest(end);
    if (lead === undefined) return yield { start: 0, derived: otherwise, blockerBegins: false };

    const { starts, earliest } = lead.timetable(end);
    const { hyperperiod } = earliest;
    this.budget.spend(INT_ROW_WORK * (starts.length + 10 * sections.length));
    const blockers = sections.flatMap((section) =>
      blocks(section, end) ? (this.blockerOf(section, otherwise, hyperperiod) ?? []) : [],
    );
    for (const start of starts) {
      if (!mayMatter(start, false)) continue;
      this.budget.spend(INT_ROW_WORK * blockers.length);
      const blocker = blockers.find(({ latest, window, spacing }) => mod(sub(latest, start), spacing) < window);
      yield { start, derived: blocker?.derived ?? otherwise, blockerBegins: false };
    }
    for (const { latest, spacing, derived } of blockers) {
      for (let start = mod(latest, spacing); start < hyperperiod; start = add(start, spacing)) {
        this.budget.spend(INT_ROW_WORK);
        if (mayMatter(start, true)) yield { start, derived, blockerBegins: true };
      }
    }
  }

  /** Undefined if it blocks for no longer than the others do. */
  private blockerOf(section: Section, otherwise: Blocking, hyperperiod: Int): TimedBlocker | undefined {
    const { groups } = this;
    const derived = withSection(otherwise, section, groups.set.processor);
    if (derived === otherwise) return undefined;
    const { earliest, task } = groups.members[section.owner];
    const latest = groups.latestBeginning(section.owner, this.latencyOf(section.owner) as Int);
    // The level's releases repeat with its hyperperiod, so all that counts is the time modulo both.
    return { latest, window: sub(latest, earliest), spacing: gcd(task.period, hyperperiod), derived };
  }

  private blockingBeside(lead: Group | undefined): SplitBlocking {
    const split = this.byLead.get(lead) ?? this.split(lead);
    if (this.byLead.size === MOST_SPLITS_KEPT) this.byLead.clear();
    this.byLead.set(lead, split);
    return split;
  }

  private split(lead: Group | undefined): SplitBlocking {
    const { groups, budget } = this;
    const members = lead?.members.map(({ index }) => index) ?? [];
    const owners = new Set(members.filter((index) => groups.blocksOnClock(index) && this.latencyOf(index)));
    if (lead && owners.size === 0) return this.blockingBeside(undefined);
    budget.spend(10 * INT_ROW_WORK * groups.set.tasks.length);
    const isTimed = ({ owner, isWholeJob }: Section): boolean => isWholeJob === true && owners.has(owner);
    const sections = lead ? sectionsOf(groups.set).filter(isTimed) : [];
    return {
      sections: sections.sort((a, b) => compare(b.time, a.time)),
      rest: blockingOf(groups.set, budget, isTimed),
    };
  }
}
