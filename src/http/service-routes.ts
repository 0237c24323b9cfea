import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import type { FastifyInstance, FastifySchema } from "fastify";
import * as Type from "typebox";
import { closed, oneOfWords } from "../contract/common.ts";
import { refusal } from "../contract/errors.ts";
import { builtFile } from "../installation.ts";
import { Caller } from "../pool/caller.ts";
import type { Daemon, Service } from "../service.ts";
import { answer, errorAnswers } from "./operations.ts";

const Health = closed(
  { status: oneOfWords(["ok"], "A process that is not well gives an error in the place of this.") },
  { title: "Health", description: "A sign of life." },
);

const ok = answer("All is well.", { "application/json": Health });

const PAGE_TYPES: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };
const PAGE_FOLDER = builtFile("web/");
const PAGE_POLICY = "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; frame-ancestors 'none'";

function operation(
  operationId: string,
  summary: string,
  description: string,
  response: object,
): { schema: FastifySchema } {
  return { schema: { operationId, summary, description, tags: ["Service"], security: [], response } };
}

/** What every process serves. */
export function addWatchRoutes(app: FastifyInstance, { metrics }: Daemon): void {
  app.get(
    "/health",
    operation("getHealth", "Is it alive?", "Answers at once, however busy the workers are.", { 200: ok }),
    () => ({ status: "ok" }),
  );

  const figures = answer("Counters, durations and gauges.", { "text/plain": Type.String() });
  app.get(
    "/metrics",
    operation(
      "getMetrics",
      "Metrics",
      "Counts and durations of requests and solves, the queues and the release, in the text format of Prometheus. The example is an excerpt.",
      { 200: figures },
    ),
    async (_request, reply) => reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
}

/** The other routes that solve nothing and so need no key. */
export function addServiceRoutes(app: FastifyInstance, { pool, jobs }: Service): void {
  const readiness = operation(
    "getReadiness",
    "Can it take work?",
    "The pool solves, and the Redis that is set, if any, can store jobs. A 503 says what is wrong.",
    { 200: ok, ...errorAnswers([503]) },
  );
  app.get("/ready", readiness, async () => {
    await jobs.ping();
    // A pool with every worker busy is evidently solving, and a probe would only wait in line.
    if (pool.busy < pool.threads) {
      const probe = await pool.run(
        { problem: "rtc", body: '{"tasks":[{"wcet":1,"period":2}]}', output: "timeline" },
        new Caller(),
      );
      if (probe?.status !== 200) throw refusal("unavailable", "", "the workers do not solve");
    }
    return { status: "ok" };
  });

  app.get("/openapi.json", { schema: { hide: true } }, () => app.swagger());

  const files = readdirSync(PAGE_FOLDER, { recursive: true, encoding: "utf8" });
  for (const file of files.filter(extname).map((path) => path.replaceAll("\\", "/"))) {
    const type = PAGE_TYPES[extname(file)] ?? "text/plain";
    app.get(file === "index.html" ? "/" : `/${file}`, { schema: { hide: true } }, async (_request, reply) =>
      reply
        .type(`${type}; charset=utf-8`)
        .header("content-security-policy", PAGE_POLICY)
        .send(await readFile(new URL(file, PAGE_FOLDER))),
    );
  }
}
