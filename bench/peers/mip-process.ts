// Solves one program with one peer. Loading the peer and warming it up are not timed.

import loadGlpk from "glpk.js/node";
import highsModule, { type Highs } from "highs";
import type { Mip, Peer, PeerAnswer } from "./mip.ts";

type Solver = (mip: Mip) => Omit<PeerAnswer, "ms">;

async function highsSolver(limitMs: number): Promise<Solver> {
  const highs = await (highsModule as unknown as () => Promise<Highs>)();
  return ({ cost, lower, upper, rows }) => {
    const numCols = cost.length;
    const numRows = rows.length;
    const starts = [0];
    for (const { terms } of rows) starts.push(starts[starts.length - 1] + terms.length);
    const entries = rows.flatMap(({ terms }) => terms);
    const data = {
      ...{ numCols, numRows, colCost: cost, integrality: new Int32Array(numCols).fill(1) },
      colLower: lower.map((bound) => bound ?? -highs.infinity),
      colUpper: upper.map((bound) => bound ?? highs.infinity),
      rowLower: rows.map(({ rhs }) => rhs),
      rowUpper: rows.map(({ rhs, equal }) => (equal ? rhs : highs.infinity)),
      matrix: {
        format: "csr" as const,
        numRows,
        numCols,
        starts,
        indices: entries.map(([column]) => column),
        values: entries.map(([, c]) => c),
      },
    };
    return highs.withModel(data, (model) => {
      model.options.set({ output_flag: false, mip_rel_gap: 0, time_limit: limitMs / 1000 });
      const finished = model.run().modelStatus !== highs.constants.modelStatus.timeLimit;
      const hasPoint = model.info.get("primal_solution_status") === 2;
      return { finished, x: hasPoint ? Array.from(model.getSolution().colValue, Math.round) : undefined };
    });
  };
}

async function glpkSolver(limitMs: number): Promise<Solver> {
  const glpk = await loadGlpk();
  return ({ cost, lower, upper, rows }) => {
    const names = cost.map((_, column) => `x${column}`);
    const kindOf = (j: number): number =>
      lower[j] === null ? glpk.GLP_FR : upper[j] === null ? glpk.GLP_LO : glpk.GLP_DB;
    const program = {
      name: "bench",
      objective: { direction: glpk.GLP_MIN, name: "cost", vars: names.map((name, j) => ({ name, coef: cost[j] })) },
      subjectTo: rows.map(({ terms, rhs, equal }, r) => ({
        name: `r${r}`,
        vars: terms.map(([column, coef]) => ({ name: names[column], coef })),
        bnds: { type: equal ? glpk.GLP_FX : glpk.GLP_LO, lb: rhs, ub: rhs },
      })),
      bounds: names.map((name, j) => ({ name, type: kindOf(j), lb: lower[j] ?? 0, ub: upper[j] ?? 0 })),
      generals: names,
    };
    const { status, vars } = glpk.solve(program, {
      msglev: glpk.GLP_MSG_OFF,
      mipgap: 0,
      presol: true,
      tmlim: limitMs / 1000,
    }).result;
    const hasPoint = status === glpk.GLP_OPT || status === glpk.GLP_FEAS;
    return {
      finished: status !== glpk.GLP_FEAS,
      x: hasPoint ? names.map((name) => Math.round(vars[name])) : undefined,
    };
  };
}

process.once("message", async ({ peer, mip, limitMs }: { peer: Peer; mip: Mip; limitMs: number }) => {
  const solve = await (peer === "HiGHS" ? highsSolver(limitMs) : glpkSolver(limitMs));
  solve({
    cost: [3, 5],
    lower: [0, 0],
    upper: [9, 9],
    rows: [
      {
        terms: [
          [0, 2],
          [1, 3],
        ],
        rhs: 7,
        equal: false,
      },
    ],
  });
  const start = performance.now();
  const answer = solve(mip);
  process.send?.({ ...answer, ms: performance.now() - start });
});
