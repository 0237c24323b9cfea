import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import Ajv from "ajv";
import { Redis } from "ioredis";
import supertest from "supertest";
import { findProgram, needs, ROOT } from "./needs.ts";

export const COMMAND = `${ROOT}dist/cli/main.js`;
export const OPENAPI = JSON.parse(readFileSync(`${ROOT}openapi/openapi.json`, "utf8"));
/** A function that asserts that an OpenAPI document describes a response: its status, its type and its body. */
export function documentedIn(document) {
  // The schemas of answers are open for later releases. Still, a document must list every key that its release sends.
  const closed = (_key, node) =>
    node?.type === "object" && node.properties ? { additionalProperties: false, ...node } : node;
  const ajv = new Ajv({ strict: false, validateFormats: false });
  ajv.addSchema(JSON.parse(JSON.stringify(document), closed), "api");
  return ({ req, status, type, body }) => {
    const path = req.path.split("?")[0].replace(/\/jobs\/[^/]+/, "/jobs/{id}");
    const operation = document.paths[path]?.[req.method.toLowerCase()];
    if (operation === undefined) return;
    const schema = operation.responses[status]?.content[type]?.schema;
    assert.ok(schema, `${req.method} ${path} does not document ${status} ${type}`);
    if (type.endsWith("json")) assert.ok(ajv.validate({ $ref: `api${schema.$ref}` }, body), ajv.errorsText());
  };
}

const assertDocumented = documentedIn(OPENAPI);

/** supertest, with every response checked against the document. */
function clientOf(url) {
  const call = (method) => (path) => supertest(url)[method](path).expect(assertDocumented);
  return { url, get: call("get"), post: call("post"), delete: call("delete") };
}

/** Polls until `read` gives something truthy. The limit only ends a test that has failed. */
export async function eventually(read, limitMs = 60_000) {
  for (const end = Date.now() + limitMs; Date.now() < end; await delay(25)) {
    const value = await read();
    if (value) return value;
  }
  assert.fail(`never came true: ${read}`);
}

/** A real process, which is killed when the test ends. */
export async function startProcess(t, program, args, options, readyLine) {
  const child = spawn(program, args, { ...options, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      output += chunk;
    });
  }
  const stop = (signal) => child.kill(signal) && exited;
  // The whole group, since npm and shells leave their children behind.
  t.after(() => child.exitCode === null && child.signalCode === null && process.kill(-child.pid, "SIGKILL") && exited);
  const ready = await eventually(() => readyLine.exec(output) ?? (child.exitCode !== null && assert.fail(output)));
  return { ready, stop, exited, pid: child.pid, output: () => output };
}

export const LISTENING = /listening at (http:\/\/127[\d.:]+)/;

/** A process that serves HTTP, with a client and its metrics. A metric that it does not show is NaN. */
function withClient(daemon, url) {
  const client = clientOf(url);
  const metric = async (name) => {
    const lines = (await client.get("/metrics")).text.split("\n");
    return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length));
  };
  const metricReaches = (name, value) => eventually(async () => (await metric(name)) === value);
  return { ...daemon, ...client, metric, metricReaches };
}

export async function spawnServer(t, env = {}, [program, ...args] = [process.execPath, COMMAND, "serve"]) {
  const options = { cwd: ROOT, env: { PATH: process.env.PATH, PORT: "0", WORKERS: "1", ...env } };
  const server = await startProcess(t, program, args, options, LISTENING);
  return withClient(server, server.ready[1]);
}

export async function spawnWorker(t, env) {
  const options = { env: { WORKERS: "1", ...env } };
  const worker = await startProcess(t, process.execPath, [COMMAND, "worker"], options, /taking jobs/);
  return withClient(worker, LISTENING.exec(worker.output())?.[1]);
}

/** The lines that a process has logged. */
export function logOf(daemon) {
  return (daemon.output().match(/^\{.*\}$/gm) ?? []).map((line) => JSON.parse(line));
}

/** A connection that reads nothing until it is asked to. */
export function rawConnection({ url }) {
  return connect(new URL(url).port, "127.0.0.1").on("error", () => undefined);
}

/** A POST as it goes over the wire. `length` may announce more than `body` has. */
export function rawPost(path, body, length = body.length) {
  return `POST ${path} HTTP/1.1\r\nhost: a\r\ncontent-type: application/json\r\ncontent-length: ${length}\r\n\r\n${body}`;
}

/** All that still comes, until the connection is closed or cut. */
export function readToEnd(socket) {
  let text = "";
  socket.on("data", (chunk) => {
    text += chunk;
  });
  return new Promise((resolve) => socket.resume().on("close", () => resolve(text)));
}

/** Sends a request of supertest now. It gives the error if it is aborted. */
export function start(request) {
  return request.then(
    (response) => response,
    (error) => error,
  );
}

/** A short request with an answer of about `megabytes`: each task's explanation names all those above it. */
export function wordyRequest(megabytes) {
  const length = Math.ceil(Math.sqrt((2 * megabytes * 2 ** 20) / 280));
  const tasks = Array.from({ length }, (_, i) => ({ name: String(i).padEnd(250, "."), wcet: 1, period: 1e6 }));
  return { tasks, explain: true };
}

export function temporaryFolder(t) {
  const folder = mkdtempSync(`${tmpdir()}/rta-duality-`);
  t.after(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** A server on loopback, and its port. */
export async function listening(t, onConnection) {
  const server = createServer((socket) => onConnection(socket.on("error", () => undefined))).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  return server.address().port;
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export const needsRedis = needs("redis-server", findProgram("redis-server"));

/** A Redis on loopback that writes every change to disk, unless `mode` has other arguments. `start` may be called again after `stop`. */
export async function redisServer(t, mode) {
  const [port, folder] = [await freePort(), temporaryFolder(t)];
  const place = ["--bind", "127.0.0.1", "--port", port, "--dir", folder];
  const args = mode ? [...mode, ...place] : [...place, "--save", "", "--appendonly", "yes", "--appendfsync", "always"];
  const redis = { port, url: `redis://127.0.0.1:${port}` };
  /** A client of the test's own. */
  redis.client = () => {
    const client = new Redis(redis.url).on("error", () => undefined);
    t.after(() => client.disconnect());
    return client;
  };
  redis.start = async (...more) =>
    Object.assign(redis, await startProcess(t, "redis-server", [...args, ...more], {}, /Ready to accept|Sentinel ID/));
  return redis;
}

/** Waits for a job to reach a state, and returns it. */
export function jobReaches(api, location, state) {
  return eventually(async () => {
    const { body } = await api.get(location);
    return body.state === state && body;
  });
}
