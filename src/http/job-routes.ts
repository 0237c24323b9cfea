import type { FastifyInstance, FastifyReply } from "fastify";
import { DEFAULT_PAGE, JobQuery, PageQuery, WaitQuery } from "../contract/batch.ts";
import { refusal } from "../contract/errors.ts";
import { optionReader } from "../contract/options.ts";
import { quote } from "../contract/wording.ts";
import { resultsDocument } from "../formats/batch-results.ts";
import { hasEnded, isJobId } from "../jobs/store.ts";
import { waitForEnd } from "../jobs/waiting.ts";
import { splitRequests } from "../pool/batch.ts";
import type { Service } from "../service.ts";
import { claimOf } from "./idempotency.ts";
import { admitted, holdAnswer, type Request } from "./intake.ts";
import type { Operations } from "./operations.ts";
import { whenOver } from "./request-log.ts";
import { sendFetched } from "./respond.ts";

const readJobQuery = optionReader(JobQuery);
const readWaitQuery = optionReader(WaitQuery);
const readPageQuery = optionReader(PageQuery);

export function addJobRoutes(app: FastifyInstance, problem: string, operations: Operations, service: Service): void {
  const { pool, jobs } = service;
  const path = `/${problem}/jobs`;
  const waiters = new Set<AbortController>();
  app.addHook("preClose", async () => {
    for (const waiter of waiters) waiter.abort();
  });

  /** Fires when the caller leaves or the service shuts down. */
  const endOfWait = (request: Request, reply: FastifyReply): AbortSignal => {
    const waiter = new AbortController();
    waiters.add(waiter);
    whenOver(request, reply, () => {
      waiters.delete(waiter);
      waiter.abort();
    });
    return waiter.signal;
  };

  app.post(path, { schema: operations.submit }, async (request: Request, reply) => {
    readJobQuery(request.query);
    const { job, repeated } = await admitted(request, reply, service, async ({ bytes, caller }) => {
      const claim = await claimOf(request, problem, bytes);
      const first = claim && (await jobs.claimed(problem, claim));
      return first ?? jobs.submit(problem, await splitRequests(pool, problem, bytes, caller), claim);
    });
    const message = repeated ? "a job was submitted again" : "a job was submitted";
    request.log.info({ job: job.id, problem, total: job.total }, message);
    return reply.code(202).header("location", `${path}/${job.id}`).send(job);
  });

  app.get(`${path}/:id`, { schema: operations.get }, async (request: Request, reply) => {
    const { params, query } = request;
    const { waitMs = 0 } = readWaitQuery(query);
    const signal = endOfWait(request, reply);
    return found(params.id, (id) => waitForEnd(() => jobs.get(problem, id), waitMs, signal));
  });

  app.delete(`${path}/:id`, { schema: operations.cancel }, async ({ params, query }: Request) => {
    readJobQuery(query);
    return found(params.id, (id) => jobs.cancel(problem, id));
  });

  app.get(`${path}/:id/results`, { schema: operations.results }, async (request: Request, reply) => {
    const { id } = request.params;
    const { offset = 0, limit = DEFAULT_PAGE } = readPageQuery(request.query);
    const answer = holdAnswer(request, reply, service);
    const { total, entries } = await found(id, () => jobs.results(problem, id, offset, limit));
    const page = { total, next: offset + limit < total ? offset + limit : undefined };
    if (page.next !== undefined) {
      const query = `offset=${page.next}&limit=${limit}`;
      reply.header("link", `<${path}/${id}/results?${query}>; rel="next"`);
    }
    return sendFetched(reply, resultsDocument(entries, page), answer);
  });

  app.delete(`${path}/:id/results`, { schema: operations.free }, async ({ params: { id }, query }: Request) => {
    // One who names a page here must not lose all the others.
    readJobQuery(query);
    const job = await found(id, () => jobs.free(problem, id));
    if (!hasEnded(job))
      throw refusal("job-not-ended", "", `the job is ${job.state}: wait for its end, or cancel it first`);
    return job;
  });
}

async function found<T>(id: string, look: (id: string) => Promise<T | undefined>): Promise<T> {
  const value = isJobId(id) ? await look(id) : undefined;
  if (value === undefined)
    throw refusal("not-found", "", `there is no job ${quote(id)} here: it may have expired or been freed`);
  return value;
}
