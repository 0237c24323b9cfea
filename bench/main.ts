// npm run bench [-- SECTION…] [-- --write]. With --write, a section replaces its figures in docs/benchmarks.md.

import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { type Comparison, type Findings, markdownTable, rounded } from "./measure.ts";

const SECTIONS = [
  "start-up",
  "task-sets",
  "models",
  "system",
  "offsets",
  "verdicts",
  "placement",
  "saturation",
  "saturation-plot",
  "lattice",
  "mixing-set",
  "four-block",
  "siplib",
  "time-limit",
  "http",
  "growth",
];
const HEADER = ["Work", "rta-duality", "Compared with", "Ratio"];
const DOCS = new URL("../docs/", import.meta.url);

/** Each section has a process of its own, so that none inherits another's heap or compiled code. */
async function runSection(name: string): Promise<Findings> {
  console.error(name);
  const child = fork(new URL(import.meta.url), [name]);
  const [findings] = await Promise.race([once(child, "message"), once(child, "exit")]);
  if (typeof findings !== "object" || findings === null) throw new Error(`The section ${name} failed`);
  return findings;
}

function rowOf({ work, ours, peer, ratio }: Comparison): string[] {
  return [work, ours, peer, `${rounded(ratio)}×`];
}

function writeDocs(blocks: Record<string, string>): void {
  const page = new URL("benchmarks.md", DOCS);
  let markdown = readFileSync(page, "utf8");
  for (const [name, content] of Object.entries(blocks)) {
    if (name.endsWith(".svg")) writeFileSync(new URL(`images/${name}`, DOCS), content);
    else markdown = markdown.replace(new RegExp(`(<!-- ${name} -->)[^]*?(<!-- end -->)`), `$1\n${content}\n$2`);
  }
  writeFileSync(page, markdown);
}

async function main(names: readonly string[], write: boolean): Promise<void> {
  if (names.some((name) => !SECTIONS.includes(name))) throw new Error(`The sections are ${SECTIONS.join(", ")}`);
  const findings = new Map<string, Findings>();
  for (const name of names.length > 0 ? names : SECTIONS) findings.set(name, await runSection(name));
  const blocks: Record<string, string> = {
    hardware: `${cpus()[0].model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GB, ${process.platform} ${process.arch}, Node ${process.version}.`,
  };
  for (const [name, { comparisons, blocks: own }] of findings) {
    if (comparisons) blocks[`${name} compared`] = markdownTable([HEADER, ...comparisons.map(rowOf)]);
    Object.assign(blocks, own);
  }
  for (const [name, content] of Object.entries(blocks)) if (!name.endsWith(".svg")) console.log(`\n${content}`);
  if (write) writeDocs(blocks);
}

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { write: { type: "boolean", default: false } },
});
if (process.send) process.send(await (await import(`./sections/${positionals[0]}.ts`)).default(), () => process.exit());
else await main(positionals, values.write);
