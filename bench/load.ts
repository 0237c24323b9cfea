import { type ChildProcess, spawn } from "node:child_process";
import { on } from "node:events";
import { connect } from "node:net";
import { fileURLToPath } from "node:url";

export interface Server {
  url: string;
  child: ChildProcess;
}

export const SERVICE = [fileURLToPath(new URL("../dist/cli/main.js", import.meta.url)), "serve"];

/** Starts a server on a free loopback port, runs `use`, and ends it. Its log is written, and discarded. */
export async function withServer<T>(
  args: string[],
  env: Record<string, string>,
  use: (server: Server) => Promise<T>,
): Promise<T> {
  const child = spawn(process.execPath, args, { env: { PORT: "0", ...env }, stdio: ["ignore", "pipe", "inherit"] });
  try {
    let url: string | undefined;
    for await (const [text] of on(child.stdout, "data")) {
      url = /http:\/\/[\d.:]+/.exec(String(text))?.[0];
      if (url) break;
    }
    child.stdout.resume();
    return await use({ url: url ?? "", child });
  } finally {
    child.kill("SIGKILL");
  }
}

export async function post(url: string, body: string): Promise<string> {
  return (await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body })).text();
}

/**
 * Requests per second over kept-alive connections, each of which sends the next body when its answer is complete.
 * It shares the cores with the server, so it does next to nothing: a heavier client would cap both sides alike
 * and flatter the ratio. Any status but 200 ends the run.
 */
export async function requestsPerSecond(
  url: string,
  bodies: readonly string[],
  connections: number,
  spanMs: number,
): Promise<number> {
  const { port, pathname } = new URL(url);
  const head = `POST ${pathname} HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: `;
  const requests = bodies.map((body) => Buffer.from(`${head}${body.length}\r\n\r\n${body}`));
  const began = performance.now();
  let answered = 0;
  const drive = (): Promise<void> =>
    new Promise((resolve, reject) => {
      // Bytes still to come; infinite for a chunked answer, which ends with an empty chunk.
      let missing = 0;
      let tail = "";
      const callback = (length: number, bytes: Uint8Array): boolean => {
        const data = Buffer.from(bytes.buffer, 0, length);
        if (missing === 0) {
          const headers = data.toString("latin1", 0, data.indexOf("\r\n\r\n") + 4);
          if (!headers.startsWith("HTTP/1.1 200")) reject(new Error(String(data)));
          missing = headers.length + Number(/content-length: (\d+)/i.exec(headers)?.[1] ?? Number.POSITIVE_INFINITY);
        }
        missing -= length;
        if (missing === Number.POSITIVE_INFINITY) {
          tail = (tail + data.toString("latin1", Math.max(0, length - 7))).slice(-7);
          if (tail === "\r\n0\r\n\r\n") missing = 0;
        }
        if (missing > 0) return true;
        answered++;
        if (performance.now() - began < spanMs) socket.write(requests[answered % requests.length]);
        else socket.end(resolve);
        return true;
      };
      const socket = connect({
        host: "127.0.0.1",
        port: Number(port),
        noDelay: true,
        onread: { buffer: Buffer.alloc(2 ** 18), callback },
      });
      socket.on("error", reject).write(requests[0]);
    });
  await Promise.all(Array.from({ length: connections }, drive));
  return (1000 * answered) / (performance.now() - began);
}
