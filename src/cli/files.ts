import { createReadStream, existsSync, readFileSync, statSync } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { refusal } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import { decodeJson } from "../formats/json.ts";
import type { NamedFile } from "../formats/upload.ts";
import type { Descriptor } from "../solve/problem.ts";
import type { Submission } from "../solve/submission.ts";

const SHORT_FILE_BYTES = 2 ** 20;

/** The files as the body of a request, with the paths of all that were read. "-" is standard input. */
export async function bodyOfFiles(
  problem: Descriptor,
  paths: readonly string[],
  limits: Limits,
): Promise<{ body: Submission["body"]; read: string[] }> {
  const contentOf = (path: string): Promise<Buffer> =>
    readInput(path, paths.length > 1 || path !== paths[0] ? path : "it", limits);
  const bytes = await contentOf(paths[0]);
  const format = problem.formats.find((each) => paths.length > 1 || each.claims(paths[0], bytes));
  if (!format?.companionsOf)
    return { body: format ? { format: format.name, bytes } : decodeJson(bytes), read: [...paths] };

  const beside = (paths.length > 1 ? [] : format.companionsOf(paths[0])).map((names) => {
    const found = names.find((name) => existsSync(name));
    if (found === undefined)
      throw refusal("invalid-request", "", `it needs ${basename(names[0])} beside it, or the other files named too`);
    return found;
  });
  const read = [...paths, ...beside];
  const parts: NamedFile[] = [];
  for (const path of read)
    parts.push({ name: basename(path), bytes: parts.length === 0 ? bytes : await contentOf(path) });
  return { body: { format: format.name, bytes, parts }, read };
}

function causeOf(error: unknown): string {
  return error instanceof Error ? error.message.replace(/^\w+: |, \w+( '.*')?$/g, "") : String(error);
}

/** A stream takes longer to set up than a short file takes to read. */
function chunksOf(file: string): Iterable<Buffer> | AsyncIterable<Buffer> {
  if (file === "-") return process.stdin;
  const stats = statSync(file);
  return stats.isFile() && stats.size <= SHORT_FILE_BYTES ? [readFileSync(file)] : createReadStream(file);
}

async function readInput(file: string, label: string, { maxBodyBytes }: Limits): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of chunksOf(file)) {
      length += chunk.length;
      if (length > maxBodyBytes) break;
      chunks.push(chunk);
    }
  } catch (error) {
    throw refusal("invalid-request", "", `cannot read ${label}: ${causeOf(error)}`);
  }
  if (length > maxBodyBytes)
    throw refusal("body-too-large", "", `${label} exceeds MAX_BODY_BYTES, which is ${maxBodyBytes}`);
  return Buffer.concat(chunks);
}

/** Writes what a flag asked for, such as a picture, but never over an input. */
export async function writeOutput(
  name: string,
  path: string,
  content: string,
  inputs: readonly string[],
): Promise<void> {
  const [target, ...sources] = await Promise.all([path, ...inputs].map((file) => stat(file).catch(() => undefined)));
  if (target && sources.some((source) => target.ino === source?.ino && target.dev === source.dev)) {
    throw refusal("invalid-request", "", `the ${name} would overwrite the input`);
  }
  await writeFile(path, content).catch((error: unknown) => {
    throw refusal("invalid-request", "", `cannot write the ${name} to ${path}: ${causeOf(error)}`);
  });
}
