import { readFile } from "node:fs/promises";
import type { Socket } from "node:net";

const TABLES = ["/proc/net/tcp", "/proc/net/tcp6"];
/** A row's local and remote port, and its tx_queue, in hexadecimal: see proc_net(5). */
const ROW = /^ *\d+: \w+:(\w+) \w+:(\w+) \w+ (\w+):/gm;

/**
 * For each socket, the bytes that the kernel has taken but its peer has not. Linux takes megabytes, and asks for more
 * only when a third of them are gone, so Node cannot tell a slow reader from one that has stopped. Elsewhere it is 0.
 */
export async function readSendQueues(): Promise<(socket: Socket) => number> {
  const tables = await Promise.all(TABLES.map((path) => readFile(path, "latin1").catch(() => "")));
  const queues = new Map<string, number>();
  for (const row of tables.join("").matchAll(ROW)) {
    const [local, remote, bytes] = row.slice(1).map((hex) => Number.parseInt(hex, 16));
    // Two peers seldom use the same port. If they do, one that stalls is cut only when the other rests.
    const ports = `${local} ${remote}`;
    queues.set(ports, (queues.get(ports) ?? 0) + bytes);
  }
  return ({ localPort, remotePort }) => queues.get(`${localPort} ${remotePort}`) ?? 0;
}
