// A worker's end of a slice: its requests, and what was performed of them as one reply. See `slices.ts`.

import { joinEntries } from "../../formats/batch-results.ts";
import type { Parsed, Performed } from "../perform.ts";
import type { BatchSlice, Solves, Work } from "../protocol.ts";
import { requestAt } from "./batch-pattern.ts";
import { JsonBytes } from "./json-bytes.ts";

/** Each is parsed only when its turn comes, since the trial may end before that. */
export function* requestsOf({ problem, body }: Work, { delimiters }: BatchSlice): Generator<Work | Parsed> {
  const bytes = Buffer.from(String(body), "latin1");
  const json = new JsonBytes(bytes);
  for (let index = 0; index + 1 < delimiters.length; index++) {
    const request = json.read(delimiters[index] + 1);
    yield request === undefined ? { problem, body: requestAt(bytes, delimiters, index) } : { problem, request };
  }
}

export function joinPerformed(performed: readonly Performed[], { first }: BatchSlice): Performed {
  const solves: Solves[] = [];
  for (const each of performed) {
    for (const own of each.solves ?? []) {
      const alike = solves.find(({ method, status }) => method === own.method && status === own.status);
      if (alike) alike.seconds.push(...own.seconds);
      else solves.push(own);
    }
  }
  const texts = joinEntries(first, performed);
  const framing = texts.reduce((sum, text, i) => sum + text.length - performed[i].texts[0].length, 0);
  return {
    status: performed[0]?.status ?? 200,
    texts,
    solves,
    extras: { answered: performed.length, framing },
    stack: [...new Set(performed.map(({ stack }) => stack))].filter(Boolean).join("\n") || undefined,
  };
}
