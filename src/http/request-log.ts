// Every request ends as one line of the log, and one count in the metrics, however it ended.

import { randomUUID } from "node:crypto";
import { type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { type RequestError, refusal } from "../contract/errors.ts";
import { errorReply } from "../pool/protocol.ts";
import type { Daemon } from "../service.ts";

/** For a caller that left before it had its answer, as nginx has it. It is never sent. */
const CALLER_LEFT = 499;

/** In the metrics, for the route and the method of a request that found no route. */
const UNKNOWN = "unknown";

interface LogLine extends Record<string, unknown> {
  status: number;
  method?: string;
}

interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  /** Set if the connection itself was refused while the body arrived. */
  status: number | undefined;
}

/** The caller's id, if it is harmless in a header and in a log. */
export function requestId({ headers }: IncomingMessage): string {
  const given = headers["x-request-id"];
  return typeof given === "string" && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

/** The query string is left out: it may hold names, or a key that was put there by mistake. */
export function pathOf(url: string): string {
  return url.split("?", 1)[0];
}

/** Calls `end` once, when the answer is out or the caller is gone. `request.signal` fires as soon as a body is read. */
export function whenOver({ raw: { socket } }: FastifyRequest, { raw: response }: FastifyReply, end: () => void): void {
  if (socket.destroyed) return void queueMicrotask(end);
  if (response.socket !== null) return void response.on("close", end);
  // A pipelined response has no socket until its turn comes, and hears nothing if that closes first.
  let over = false;
  const once = (): void => {
    socket.off("close", once);
    if (over) return;
    over = true;
    end();
  };
  response.on("close", once);
  socket.setMaxListeners(0).on("close", once);
}

export class RequestLog {
  private readonly daemon: Daemon;
  /**
   * The latest request of each connection, until it is over. An entry lasts as long as its connection: deleting one
   * for each request keeps them all from dying young, and triples the time of the garbage collector.
   */
  private readonly connections = new WeakMap<Socket, { latest?: Exchange }>();

  constructor(daemon: Daemon) {
    this.daemon = daemon;
  }

  follow(request: FastifyRequest, reply: FastifyReply): void {
    const began = performance.now();
    const { socket } = request.raw;
    const response = reply.raw;
    const exchange: Exchange = { request: request.raw, response, status: undefined };
    const connection = this.connections.get(socket) ?? {};
    this.connections.set(socket, connection);
    connection.latest = exchange;
    whenOver(request, reply, () => {
      if (connection.latest === exchange) connection.latest = undefined;
      const told = response.writableFinished || (response.headersSent && response.statusCode >= 400);
      const status = exchange.status ?? (told ? response.statusCode : CALLER_LEFT);
      const elapsed = performance.now() - began;
      const line = { method: request.method, path: pathOf(request.url), status, ms: Math.round(elapsed * 10) / 10 };
      this.record(request.log, line, request.routeOptions.url, elapsed / 1000);
    });
  }

  /** For what Node could not read: broken HTTP, headers that are too long, or a request that took too long. */
  readonly refuseMalformed = (error: Error & { code?: string }, socket: Socket): void => {
    const exchange = this.connections.get(socket)?.latest;
    const reset = error.code === "ECONNRESET" || error.code === "EPIPE";
    const { status, body } = errorReply(faultOf(error));
    const logged = reset || error.code === "HPE_INVALID_EOF_STATE" ? CALLER_LEFT : status;
    const reqId = randomUUID();
    if (exchange && !exchange.request.complete) {
      if (!exchange.response.headersSent) exchange.status = logged;
    } else if (!reset && socket.bytesRead > 0)
      this.record(this.daemon.log, { reqId, status: logged, cause: error.code });
    const head = [
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
      "Content-Type: application/problem+json",
      `Content-Length: ${body.length}`,
      ...(exchange ? [] : [`X-Request-Id: ${reqId}`]),
      "Connection: close",
    ];
    if (socket.writable && !exchange?.response.headersSent) socket.write(`${head.join("\r\n")}\r\n\r\n${body}`);
    socket.destroy();
  };

  /** What Node answers by itself to an `Expect` that it does not know, but with a line in the log. */
  readonly refuseExpectation = (request: IncomingMessage, response: ServerResponse): void => {
    const { method, url = "" } = request;
    this.record(this.daemon.log, { reqId: requestId(request), method, path: pathOf(url), status: 417 });
    response.writeHead(417).end();
  };

  private record(log: FastifyRequest["log"], line: LogLine, route?: string, seconds?: number): void {
    const method = (route && line.method) ?? UNKNOWN;
    this.daemon.metrics.recordRequest({ method, route: route ?? UNKNOWN, status: line.status }, seconds);
    log.info(line, line.status === CALLER_LEFT ? "the caller left" : "answered");
  }
}

function faultOf({ code, message }: Error & { code?: string }): RequestError {
  if (code === "HPE_HEADER_OVERFLOW") return refusal("headers-too-large", "", "send a shorter URL or fewer headers");
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") return refusal("request-timeout", "", "the request took too long to arrive");
  return refusal("invalid-request", "", `the HTTP request could not be read: ${message}`);
}
