import type { IncomingMessage, Server } from "node:http";
import type { Socket } from "node:net";
import type { Logger } from "pino";
import { readSendQueues } from "./send-queues.ts";

const LOOKS_PER_STALL = 8;

/** A count of bytes, and since when it has stood still. */
class StallWatch {
  private bytes: number | undefined;
  private since = 0;

  /** How long the count has been this one. Without a count, nothing is under way. */
  standstill(bytes: number | undefined, now: number): number {
    if (bytes === undefined || bytes !== this.bytes) {
      this.bytes = bytes;
      this.since = now;
    }
    return now - this.since;
  }
}

interface Connection {
  sent: StallWatch;
  received: StallWatch;
  upload: { request: IncomingMessage; onStall: () => void } | undefined;
}

/** The open connections, watched for callers that stall. One look at all costs far less than a timer for each request. */
export class Connections {
  private readonly open = new Map<Socket, Connection>();

  constructor(server: Server, stallMs: number, log: Logger) {
    server.on("connection", (socket: Socket) => {
      this.open.set(socket, { sent: new StallWatch(), received: new StallWatch(), upload: undefined });
      socket.on("close", () => this.open.delete(socket));
    });
    const watch = setInterval(() => void this.endStalls(stallMs, log), stallMs / LOOKS_PER_STALL).unref();
    server.on("close", () => clearInterval(watch));
  }

  /** Calls `onStall` if the request's body stops arriving. */
  watchUpload(request: IncomingMessage, onStall: () => void): void {
    const connection = this.open.get(request.socket);
    if (connection) connection.upload = { request, onStall };
  }

  /** Node closes idle connections on shutdown, but not those that have yet to send anything. */
  closeUnused(): void {
    for (const socket of this.open.keys()) if (socket.bytesRead === 0) socket.destroy();
  }

  private async endStalls(stallMs: number, log: Logger): Promise<void> {
    const isHeldUp = (socket: Socket): boolean => socket.writableLength > 0;
    const queued = [...this.open.keys()].some(isHeldUp) ? await readSendQueues() : () => 0;
    const now = performance.now();
    for (const [socket, connection] of this.open) {
      if (connection.upload?.request.complete) connection.upload = undefined;
      if (connection.received.standstill(connection.upload && socket.bytesRead, now) >= stallMs) {
        connection.upload?.onStall();
        connection.upload = undefined;
      }
      const sent = isHeldUp(socket) ? socket.bytesWritten - socket.writableLength - queued(socket) : undefined;
      if (connection.sent.standstill(sent, now) >= stallMs) {
        log.warn({ stallMs }, "cut a connection whose caller stopped reading");
        socket.resetAndDestroy();
      }
    }
  }
}
