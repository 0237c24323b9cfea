import { RequestError, refusal, toProblem } from "../contract/errors.ts";
import { type Limits, unhurried } from "../contract/limits.ts";
import type { SpelledOptions } from "../contract/options.ts";
import type { Warning } from "../contract/warnings.ts";
import { describeFault, quote } from "../contract/wording.ts";
import { junitRefusal } from "../formats/junit.ts";
import { printable } from "../formats/terminal/text.ts";
import { readLimits } from "../settings.ts";
import { prepareFor } from "../solve/prepared.ts";
import type { Descriptor, Notes, Options } from "../solve/problem.ts";
import { bodyOfFiles, writeOutput } from "./files.ts";
import { withProgress } from "./progress.ts";

export const EXIT = { yes: 0, no: 1, badInput: 2, undecided: 3 } as const;

/** Solves a file, or standard input for "-", in this process. `flags` say what to write. Returns the exit code. */
export async function solveFile(
  problem: Descriptor,
  paths: readonly string[],
  readOptions: () => Options,
  flags: SpelledOptions,
): Promise<number> {
  const limits = unhurried(readLimits(process.env));
  try {
    const options = readOptions();
    const { body, read } = await bodyOfFiles(problem, paths, limits);
    const prepared = prepareFor(problem, { body, options }, limits);
    if (flags.request) {
      const { request, notes, leftOut } = prepared.asRequest();
      checkPrintable(request, limits);
      process.stdout.write(`${JSON.stringify(request)}\n`);
      printNotes(notes);
      if (leftOut) console.error(`warning: The request leaves out ${printable(leftOut)}.`);
      return EXIT.yes;
    }
    const { input } = prepared;
    const response = await withProgress("solving", input.timeLimitMs, (budget) => prepared.answer(budget));

    let printed = "";
    for (const { name } of problem.pictures.filter((picture) => flags[picture.name])) {
      const svg = await withProgress(`drawing the ${name}`, input.timeLimitMs, (budget) => prepared.draw(name, budget));
      if (flags[name] === "-") printed += svg;
      else await writeOutput(name, String(flags[name]), svg, read);
    }
    const report = flags.junit ? problem.junit?.(response) : undefined;
    if (report && flags.junit === "-") printed += report;
    else if (report) await writeOutput("report", String(flags.junit), report, read);
    if (printed) process.stdout.write(printed);
    else if (flags.json) process.stdout.write(`${JSON.stringify(response, null, 2)}\n`);
    else {
      const output = problem.outputs.find(({ name }) => flags[name]);
      if (output) process.stdout.write(output.write(response));
      else printLines(problem.describe(response));
      printNotes(response);
      // It comes last, so that a terminal shows it below the warnings.
      if (!output && problem.summarize) printLines([problem.summarize(response, input)]);
    }
    return exitCodeOf(problem.outcome(response));
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    await reportRefusal(error, paths, flags);
    return EXIT.badInput;
  }
}

/** JSON spells a shared row out in each place, so a request can be far longer than the memory that it takes. */
function checkPrintable(request: unknown, { maxResultBytes }: Limits): void {
  const lengths = new Map<unknown, number>();
  const lengthOf = (value: unknown): number => {
    if (typeof value !== "object" || value === null) return String(value).length + 1;
    const length = lengths.get(value) ?? Object.values(value).reduce<number>((sum, each) => sum + lengthOf(each), 2);
    lengths.set(value, length);
    return length;
  };
  if (lengthOf(request) > maxResultBytes)
    throw refusal("limit-exceeded", "", `as JSON the request would be longer than ${maxResultBytes} bytes`);
}

function printLines(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

function printNotes({ columns, warnings }: Pick<Notes, "columns"> & { warnings: readonly Warning[] }): void {
  const read = columns?.map(({ header, field }) => (header === field ? field : `${quote(header)} as ${field}`));
  if (read) console.error(printable(`columns: ${read.join(", ")}`));
  for (const { code, detail, unresolved } of warnings)
    console.error(`warning: ${printable(detail)}${unresolved ? ` [${code}]` : ""}`);
}

async function reportRefusal(error: RequestError, paths: readonly string[], flags: SpelledOptions): Promise<void> {
  const messages = error.errors.map((fault) => {
    const namesItsFile = paths[0] === "-" || paths.length > 1 || fault.file !== undefined;
    return `${namesItsFile ? "" : `${paths[0]}: `}${describeFault(fault)}`;
  });
  for (const message of messages) console.error(printable(`error: ${message}`));
  const report = junitRefusal(messages.join("; "));
  if (flags.junit === "-") process.stdout.write(report);
  else if (flags.json) process.stdout.write(`${JSON.stringify(toProblem(error), null, 2)}\n`);
  // If the report cannot be written either, the first error matters more.
  if (flags.junit && flags.junit !== "-")
    await writeOutput("report", String(flags.junit), report, paths).catch(() => undefined);
}

function exitCodeOf(outcome: string): number {
  if (outcome === "schedulable" || outcome === "optimal") return EXIT.yes;
  return ["unschedulable", "infeasible", "unbounded"].includes(outcome) ? EXIT.no : EXIT.undecided;
}
