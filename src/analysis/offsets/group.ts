import { add, countBelow, floorDiv, type Int, lcm, mul } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import {
  EARLIEST,
  LATEST,
  type Member,
  type Release,
  type ReleaseOf,
  RunningWork,
  sortedReleases,
  Timetable,
} from "./timetable.ts";

export const MOST_JOBS_IN_HYPERPERIOD = 20_000;
/** A level needs its own timetable, and that of the members that preempt a final section. */
const MOST_TIMETABLES_KEPT = 4;

const MOST_RELEASES_KEPT = 500_000;

/** Bounds what all groups of a request keep. They can work it out again. */
export class Kept {
  private readonly groups = new Set<Group>();
  private releases = 0;

  makeRoom(group: Group, releases: number): void {
    this.releases += releases;
    if (this.releases > MOST_RELEASES_KEPT) {
      for (const each of this.groups) each.forget();
      this.groups.clear();
      this.releases = releases;
    }
    this.groups.add(group);
  }
}

/** The tasks of one resource that are on one clock, or stem from one root that is on none. From the highest down. */
export class Group {
  readonly clock: string | undefined;
  readonly members: Member[] = [];
  private readonly indexes: number[] = [];
  /** Of the members up to each. */
  private readonly hyperperiods: Int[] = [];
  private jobs: Int = 0;
  private readonly releases = new Map<ReleaseOf, Release[]>();
  private readonly timetables = new Map<number, Timetable>();
  private readonly kept: Kept;
  private readonly budget: Budget;

  constructor(clock: string | undefined, kept: Kept, budget: Budget) {
    this.kept = kept;
    this.clock = clock;
    this.budget = budget;
  }

  /** Takes a task below all members, unless the hyperperiod would then have too many jobs. */
  admit(member: Member): boolean {
    const { period } = member.task;
    const before = this.hyperperiods.at(-1) ?? period;
    const hyperperiod = lcm(before, period);
    const jobs = add(mul(this.jobs, floorDiv(hyperperiod, before)), floorDiv(hyperperiod, period));
    if (jobs > MOST_JOBS_IN_HYPERPERIOD) return false;
    this.members.push(member);
    this.indexes.push(member.index);
    this.hyperperiods.push(hyperperiod);
    this.jobs = jobs;
    return true;
  }

  /** Only for a group whose members have one period. */
  remove(member: Member): void {
    const place = this.countAbove(member.index);
    for (const list of [this.members, this.indexes, this.hyperperiods]) list.splice(place, 1);
    this.forget();
  }

  forget(): void {
    this.releases.clear();
    this.timetables.clear();
  }

  /** After a member's latest release has changed. */
  forgetLatestReleases(): void {
    this.releases.delete(LATEST);
    this.timetables.clear();
  }

  /** How many members are among the resource's first `end` tasks. */
  countAbove(end: number): number {
    return countBelow(this.indexes, end);
  }

  /** Of those members. Needs one. */
  timetable(end: number): Timetable {
    const count = this.countAbove(end);
    const known = this.timetables.get(count);
    if (known) return known;
    this.kept.makeRoom(this, Number(this.jobs));
    const members = this.members.slice(0, count);
    const earliest = this.runningWork(members, EARLIEST);
    const latest = members.some(({ task }) => task.jitter > 0) ? this.runningWork(members, LATEST) : earliest;
    if (this.timetables.size === MOST_TIMETABLES_KEPT) this.timetables.clear();
    const timetable = new Timetable(members, earliest, latest, this.budget);
    this.timetables.set(count, timetable);
    return timetable;
  }

  private runningWork(members: readonly Member[], releaseOf: ReleaseOf): RunningWork {
    const { hyperperiods } = this;
    const known = this.releases.get(releaseOf);
    this.budget.spend((known ? 1 : 10) * INT_ROW_WORK * Number(this.jobs));
    const releases = known ?? sortedReleases(this.members, hyperperiods[hyperperiods.length - 1], releaseOf);
    this.releases.set(releaseOf, releases);
    return new RunningWork(members, hyperperiods[members.length - 1], releaseOf, releases);
  }
}
