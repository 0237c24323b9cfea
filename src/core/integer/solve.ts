import type { Budget } from "../budget.ts";
import { branchAndBound } from "./branch-and-bound.ts";
import { fitsLattice, latticeSearch } from "./lattice-search.ts";
import { withoutPresolve } from "./presolve.ts";
import type { Goal, IntegerProgram } from "./program.ts";
import { race, type Search } from "./race.ts";
import { Tree } from "./tree.ts";

/** Up to this many variables, a few nodes without an LP mostly cost less than setting one up. */
const TINY = 12;
const TINY_NODES = 100;
const HEAD_START = 1_000_000;

/** Meets the goal for one block, exactly. The box must be finite. */
export function* solveBlock(program: IntegerProgram, goal: Goal, budget: Budget): Search {
  const isTiny = program.costs.length <= TINY;
  if (isTiny && new Tree(withoutPresolve(program), goal, {}, budget).grow(TINY_NODES)) return;
  const onLattice = fitsLattice(program.rows.length, program.costs.length)
    ? [latticeSearch(program, goal, budget)]
    : [];
  yield* race([branchAndBound(program, goal, budget), ...onLattice], HEAD_START, budget);
}
