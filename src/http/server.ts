import Fastify, {
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyServerOptions,
  type HTTPMethods,
  LogController,
} from "fastify";
import { refusal } from "../contract/errors.ts";
import { quote } from "../contract/wording.ts";
import type { Daemon } from "../service.ts";
import { Connections } from "./connections.ts";
import { pathOf, RequestLog, requestId } from "./request-log.ts";
import { sendError } from "./respond.ts";

declare module "fastify" {
  interface FastifyInstance {
    connections: Connections;
  }
}

/** How long a caller may take to send its request, however steadily it does. */
const UPLOAD_MS = 60_000;
const IDLE_LOOK_MS = 50;
const METHODS: HTTPMethods[] = ["GET", "HEAD", "POST", "DELETE"];

/**
 * Fastify's own validator and serializer would round and coerce, and the schemas that routes declare are checked in the
 * worker. With these it does not even load its own. Its types ask for all that Ajv's functions have, hence the cast.
 */
const NO_COMPILERS = {
  buildValidator: () => () => () => true,
  buildSerializer: () => () => (data: unknown) => JSON.stringify(data),
} as unknown as NonNullable<FastifyServerOptions["schemaController"]>["compilersFactory"];

/** Fastify without routes: its limits, its log, its errors and its shutdown. `routesHint` is for one who misses them. */
export function createServer(daemon: Daemon, routesHint: string): FastifyInstance {
  const { stallMs } = daemon.settings;
  const requests = new RequestLog(daemon);
  const headersTimeout = Math.min(stallMs, UPLOAD_MS);
  const app = Fastify({
    loggerInstance: daemon.log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: requestId,
    requestTimeout: UPLOAD_MS,
    // Node would refuse a missing host by itself, with no problem+json and no line in the log.
    http: { requireHostHeader: false, headersTimeout, connectionsCheckingInterval: Math.ceil(headersTimeout / 8) },
    return503OnClosing: false,
    schemaController: { compilersFactory: NO_COMPILERS },
    // These come before routing, so no hook sees them.
    frameworkErrors: (error, request, reply) => {
      requests.follow(request, reply);
      sendError(error, request, reply.header("x-request-id", request.id));
    },
    clientErrorHandler: requests.refuseMalformed,
  });
  // Fastify's parser would round, so routes read their bodies as text.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_request, _payload, done) => done(null));
  app.setErrorHandler(sendError);
  app.setNotFoundHandler(({ method, url }, reply) => {
    const path = pathOf(url);
    const allowed = METHODS.filter((each) => app.findRoute({ method: each, url: path }));
    if (allowed.length === 0 || allowed.includes(method))
      throw refusal("not-found", "", `there is no route ${method} ${quote(path)}; ${routesHint}`);
    reply.header("allow", allowed.join(", "));
    throw refusal("method-not-allowed", "", `${quote(path)} takes ${allowed.join(", ")}, and not ${method}`);
  });

  app.server.on("checkExpectation", requests.refuseExpectation);
  const connections = new Connections(app.server, stallMs, daemon.log);
  app.decorate("connections", connections);
  let closing = false;
  app.addHook("preClose", async () => {
    closing = true;
    connections.closeUnused();
    // An answer that began before this left its connection open.
    const closeIdle = setInterval(() => app.server.closeIdleConnections(), IDLE_LOOK_MS).unref();
    app.server.once("close", () => clearInterval(closeIdle));
  });
  app.addHook("onRequest", (request, reply, done) => {
    requests.follow(request, reply);
    if (closing && request.url !== "/health") done(refusal("unavailable", "", "the service is shutting down"));
    else if (request.headers.host === undefined && request.raw.httpVersion === "1.1")
      done(refusal("invalid-request", "", 'HTTP/1.1 needs the header "Host"'));
    else done();
  });
  app.addHook("onSend", (request, reply, _payload, done) => {
    reply.header("x-request-id", request.id).header("x-content-type-options", "nosniff");
    // A connection that is kept alive would hold up the shutdown.
    if (closing) reply.header("connection", "close");
    done();
  });
  return app;
}
