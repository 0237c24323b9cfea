// What the machine, or the container, gives this process.

import { readFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";

/** The machine's memory, or a container's limit if that is lower. Without one, Node gives 0, nothing, or 2⁶⁴. */
export function usableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

/** The cores, or a container's CPU limit if that is lower. Node 20 does not look at it. */
export function usableCpus(cgroup = "/sys/fs/cgroup"): number {
  const read = (file: string): string => {
    try {
      return readFileSync(`${cgroup}/${file}`, "utf8").trim();
    } catch {
      return "";
    }
  };
  const [quota, period] = (read("cpu.max") || `${read("cpu/cpu.cfs_quota_us")} ${read("cpu/cpu.cfs_period_us")}`)
    .split(" ")
    .map(Number);
  return Math.min(
    availableParallelism(),
    quota > 0 && period > 0 ? Math.ceil(quota / period) : Number.POSITIVE_INFINITY,
  );
}
