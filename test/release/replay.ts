// Runs a recorded invocation against a build, and returns its result in the format of the recordings.

import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "csv-parse/sync";

/** Writes a recording's `files`, each a text or `{ base64 }`, below `directory`. */
export function writeInputFiles(files, directory) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(directory, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === "string" ? content : Buffer.from(content.base64, "base64"));
  }
}

/** Returns the result of `invoke` as JSON, or `{ error }` if it throws a `RequestError`. */
async function captureResult(library, invoke) {
  try {
    return JSON.parse(JSON.stringify(await invoke()));
  } catch (error) {
    if (!(error instanceof library.RequestError)) throw error;
    return { error: { code: error.code, errors: error.errors } };
  }
}

export function replayCall(library, { solve, request }) {
  return captureResult(library, async () => ({ response: await library[solve](request) }));
}

/** Converts files to a request with the library function `read`, and solves that request with `solve`. */
export function replayRead(library, { read, solve, files, options }, directory) {
  const contents = files.map((name) => readFileSync(join(directory, name)));
  return captureResult(library, async () => {
    const reading = library[read](read === "readFourBlockFiles" ? contents.map(String) : contents[0], options);
    const response = await library[solve](reading.request);
    return { reading, response: reading.restate ? reading.restate(response) : response };
  });
}

/** Posts `body`, or `files`: one as the body if there is a `type`, and otherwise all as multipart parts. */
export async function replayPost(api, { path, type, accept = "*/*", body, files }, directory) {
  const request = api.post(path).accept(accept);
  // supertest would serialize a Buffer as a JSON object.
  const encoding = type === "application/json" ? "utf8" : undefined;
  if (type) request.type(type).send(body ?? readFileSync(join(directory, files[0]), encoding));
  else for (const name of files) request.attach("file", join(directory, name));
  const response = await request;
  return { status: response.status, response: response.type === "text/csv" ? response.text : response.body };
}

/** Runs the CLI in `directory`. Its `args` include one of --json, --request and --csv. */
export function replayCommand(command, { args }, directory) {
  const { status, stdout } = spawnSync(process.execPath, [command, ...args], { cwd: directory, encoding: "utf8" });
  if (stdout === "") return { exitCode: status };
  return { exitCode: status, response: args.includes("--csv") ? stdout : JSON.parse(stdout) };
}

/** Returns the header and the rows of a CSV response. A row omits its empty cells. */
export function parseCsvResponse(text) {
  const [header, ...rows] = parse(text, { bom: true });
  const toEntries = (row) => row.map((cell, index) => [header[index], cell]).filter(([, cell]) => cell !== "");
  return { header, tasks: rows.map((row) => Object.fromEntries(toEntries(row))) };
}
