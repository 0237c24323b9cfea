import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { solveRtc } from "rta-duality";
import { arbitraryTasks } from "../families.ts";
import { post, requestsPerSecond, SERVICE, withServer } from "../load.ts";
import { type Findings, mean, median, progress, rounded, seeds } from "../measure.ts";

const BARE = [...process.execArgv, fileURLToPath(new URL("../peers/bare-fastify.ts", import.meta.url))];
const SETS = 1000;
const CONNECTIONS = 32;
const BATCH_CONNECTIONS = 4;
const ROUNDS = 5;
const SPAN_MS = 1500;

/** The service as it starts by default, request log included. The three loads take turns, after a round to warm up. */
export default async function http(): Promise<Findings> {
  const requests = seeds(SETS).map((seed) => ({ tasks: arbitraryTasks(seed, 10) }));
  const bodies = requests.map((request) => JSON.stringify(request));
  const batch = JSON.stringify({ requests });
  const expected = requests.map(solveRtc);
  const REPLY_BYTES = String(Math.round(mean(expected.map((response) => JSON.stringify(response).length))));

  const rounds = await withServer(BARE, { REPLY_BYTES }, (bare) =>
    withServer(SERVICE, {}, async ({ url }) => {
      for (const [i, body] of bodies.entries())
        assert.deepEqual(JSON.parse(await post(`${url}/rtc`, body)), expected[i]);
      assert.deepEqual(JSON.parse(await post(`${url}/rtc/batch`, batch)), {
        results: expected.map((result, index) => ({ index, result })),
      });
      const rates: number[][] = [];
      for (let round = 0; round <= ROUNDS; round++) {
        rates.push([
          await requestsPerSecond(`${bare.url}/rtc`, bodies, CONNECTIONS, SPAN_MS),
          await requestsPerSecond(`${url}/rtc`, bodies, CONNECTIONS, SPAN_MS),
          SETS * (await requestsPerSecond(`${url}/rtc/batch`, [batch], BATCH_CONNECTIONS, SPAN_MS)),
        ]);
        progress(`bare, single and batch: ${rates[round].map((value) => rounded(value)).join(", ")} a second`);
      }
      return rates.slice(1);
    }),
  );
  const [bare, single, batched] = [0, 1, 2].map((load) => median(rounds.map((rates) => rates[load])));
  return {
    comparisons: [
      {
        work: "POST /rtc, 10 tasks, 32 connections",
        ours: `${rounded(single)}/s`,
        peer: `bare Fastify: ${rounded(bare)}/s`,
        ratio: single / bare,
      },
      {
        work: "The same sets through /rtc/batch",
        ours: `${rounded(batched)}/s`,
        peer: `single calls: ${rounded(single)}/s`,
        ratio: batched / single,
      },
    ],
  };
}
