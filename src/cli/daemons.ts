// The two commands that run until a signal: `serve` and `worker`.

import closeWithGrace from "close-with-grace";
import type { FastifyInstance } from "fastify";
import type { Logger } from "pino";
import { buildApp, buildWorkerApp } from "../http/app.ts";
import { version } from "../installation.ts";
import { createLog, type Running, startService, startWorker } from "../service.ts";
import { readSettings, SettingError, type Settings } from "../settings.ts";

/** What is left to do after the drain: send the last answers and hand chunks back. */
const LAST_MS = 5000;
/** npm passes these on to its child, which a terminal or a supervisor may have sent them to as well. */
const FORWARDED = ["SIGINT", "SIGTERM"] as const;
const ECHO_MS = 1000;

export async function serve(): Promise<void> {
  const settings = readSettings(process.env);
  const log = startLog(settings);
  const service = await startService(settings, log);
  const app = await buildApp(service);
  closeOnSignal(settings, log, {
    hurry: () => {
      service.hurry();
      // Whoever is still sending or reading after the last answers would hold up the exit.
      setTimeout(() => app.server.closeAllConnections(), LAST_MS - 1000).unref();
    },
    close: () => Promise.all([app.close(), service.drain()]).then(service.close),
  });
  await listen(app, settings.host, "PORT", settings.port);
}

export async function work(): Promise<void> {
  const settings = readSettings(process.env, "worker");
  if (settings.redisUrl === undefined)
    throw new SettingError("REDIS_URL must be set: a worker takes its jobs from there");
  if (settings.jobWorkers === 0) throw new SettingError("JOB_WORKERS must be at least 1 for a worker");
  const log = startLog(settings);
  const worker = await startWorker(settings.redisUrl, settings, log);
  // Its routes answer until the process exits, so that a drain is not taken for a failure.
  closeOnSignal(settings, log, worker);
  if (settings.workerPort !== undefined)
    await listen(buildWorkerApp(worker), settings.host, "WORKER_PORT", settings.workerPort);
  log.info({ threads: settings.jobWorkers }, "taking jobs");
}

function startLog(settings: Settings): Logger {
  const log = createLog(settings);
  const { workers, jobWorkers, maxMemoryBytes } = settings;
  log.info({ version: version(), node: process.versions.node, workers, jobWorkers, maxMemoryBytes }, "starting");
  return log;
}

async function listen(app: FastifyInstance, host: string, setting: string, port: number): Promise<void> {
  try {
    await app.listen({ host, port });
  } catch (error) {
    throw new SettingError(
      `cannot listen on HOST ${host} and ${setting} ${port}: ${error instanceof Error ? error.message : error}`,
    );
  }
}

/** The first signal drains. A second ends the process at once, unless it is only the echo of the first. */
function closeOnSignal({ drainMs }: Settings, log: Logger, running: Running): void {
  let first: { signal: string; at: number } | undefined;
  let draining = false;
  const options = { delay: Math.min(drainMs + LAST_MS, 2 ** 31 - 1), logger: log, skip: [...FORWARDED] };
  const { close } = closeWithGrace(options, async ({ signal = first?.signal, err }) => {
    draining = true;
    if (err) log.fatal({ err }, "shutting down after an error");
    else log.info({ signal }, "draining");
    setTimeout(running.hurry, drainMs).unref();
    await running.close();
  });
  for (const signal of FORWARDED) {
    process.on(signal, () => {
      first ??= { signal, at: performance.now() };
      if (!draining) return close();
      if (performance.now() - first.at < ECHO_MS) return;
      log.error(`second ${signal}, exiting`);
      process.exit(1);
    });
  }
}
