import assert from "node:assert/strict";
import { type RtcRequest, solveRtc } from "rta-duality";
import { arbitraryTasks } from "../families.ts";
import { post, requestsPerSecond, SERVICE, withServer } from "../load.ts";
import { duration, type Findings, median, rounded, seeds } from "../measure.ts";
import { besideTextbook } from "../peers/textbook.ts";

const SETS = 1000;

/**
 * A sweep that asks only whether each set fits: in the library against C, and over HTTP against full answers. There the
 * verdict is a fifth of the cost, and the rest is receiving and parsing. Larger batches and a busy host gain less.
 */
export default async function verdicts(): Promise<Findings> {
  const sets = seeds(SETS).map((seed) => arbitraryTasks(seed, 25));
  const requests = sets.map((tasks): RtcRequest => ({ tasks, report: "verdict" }));
  const { ours, c, printed } = await besideTextbook(requests, {
    sets,
    first: 0,
    startOf: (set, i) => set[i].wcet,
    verdictOnly: true,
  });
  const expected = printed.map((fits) => (fits === "1" ? "schedulable" : "unschedulable"));
  assert.deepEqual(
    requests.map((request) => solveRtc(request).verdict),
    expected,
  );

  const bodies = [requests, sets.map((tasks) => ({ tasks }))].map((each) => JSON.stringify({ requests: each }));
  const rounds = await withServer(SERVICE, {}, async ({ url }) => {
    for (const body of bodies) {
      const { results }: { results: { result: { verdict: string } }[] } = JSON.parse(
        await post(`${url}/rtc/batch`, body),
      );
      assert.deepEqual(
        results.map(({ result }) => result.verdict),
        expected,
      );
    }
    const rateOf = async (body: string): Promise<number> =>
      SETS * (await requestsPerSecond(`${url}/rtc/batch`, [body], 4, 1200));
    const rates: number[][] = [];
    for (const _ of seeds(6)) rates.push([await rateOf(bodies[0]), await rateOf(bodies[1])]);
    return rates.slice(1);
  });
  const [short, full] = [0, 1].map((load) => median(rounds.map((rates) => rates[load])));
  return {
    comparisons: [
      {
        work: "A verdict, 25 tasks",
        ours: duration(ours / SETS),
        peer: `C, up to the first miss: ${duration(c / SETS)}`,
        ratio: c / ours,
      },
      {
        work: "Those verdicts through /rtc/batch",
        ours: `${rounded(short)}/s`,
        peer: `full answers: ${rounded(full)}/s`,
        ratio: short / full,
      },
    ],
  };
}
