/** One entry of `results`: a response or a problem that is JSON already. */
export interface BatchEntry {
  index: number;
  ok: boolean;
  body: Buffer;
  /** What follows `body`, for one that is too long to fetch at once. */
  rest?: AsyncIterable<Buffer>;
}

/** Entries in order, a few at a time. */
export type EntryGroups = Iterable<readonly BatchEntry[]> | AsyncIterable<readonly BatchEntry[]>;

const PIECE_BYTES = 2 ** 20;
/** More than all that surrounds one body. */
const FRAME_BYTES = 64;
const BETWEEN = "},";

function headOf(index: number, ok: boolean): string {
  return `{"index":${index},"${ok ? "result" : "error"}":`;
}

/** The parts of a body for the entry with the index `first`, which spells the entries that follow it too. */
export function joinEntries(first: number, entries: readonly { status: number; texts: string[] }[]): string[] {
  return entries.map(
    ({ status, texts }, i) => (i === 0 ? "" : BETWEEN + headOf(first + i, status === 200)) + texts.join(""),
  );
}

/** {"results": […]} in pieces, so that a large answer is never held twice. No piece goes out before the first entries are there. */
export async function* resultsDocument(groups: EntryGroups, otherKeys: object = {}): AsyncGenerator<Buffer> {
  const opening = JSON.stringify({ ...otherKeys, results: [] }).slice(0, -"]}".length);
  let before = opening;
  for await (const entries of groups) {
    for (let at = 0; at < entries.length; ) {
      const piece = Buffer.allocUnsafe(pieceLength(entries, at));
      let end = 0;
      let uncopied: BatchEntry | undefined;
      while (at < entries.length && !uncopied && end + copiedLength(entries[at]) <= piece.length) {
        const entry = entries[at++];
        end += piece.write(before + headOf(entry.index, entry.ok), end, "latin1");
        before = BETWEEN;
        if (isLong(entry)) uncopied = entry;
        else end += entry.body.copy(piece, end);
      }
      yield piece.subarray(0, end);
      if (uncopied) yield uncopied.body;
      if (uncopied?.rest) yield* uncopied.rest;
    }
  }
  yield Buffer.from(before === opening ? `${opening}]}` : "}]}");
}

function isLong({ body, rest }: BatchEntry): boolean {
  return body.length > PIECE_BYTES || rest !== undefined;
}

function copiedLength(entry: BatchEntry): number {
  return FRAME_BYTES + (isLong(entry) ? 0 : entry.body.length);
}

function pieceLength(entries: readonly BatchEntry[], first: number): number {
  let length = 0;
  for (let at = first; at < entries.length && length < PIECE_BYTES; at++) length += copiedLength(entries[at]);
  return length;
}
