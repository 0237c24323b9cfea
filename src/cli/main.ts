#!/usr/bin/env node
import { inspect } from "node:util";
import { Command, CommanderError, Option } from "commander";
import { allOptions, optionReader, type SpelledOptions } from "../contract/options.ts";
import type { SchemaNode } from "../contract/validate.ts";
import { formatFlag } from "../contract/wording.ts";
import { version } from "../installation.ts";
import { SettingError } from "../settings.ts";
import type { Descriptor } from "../solve/problem.ts";
import { withSourceLines } from "../source-lines.ts";
import { EXIT, solveFile } from "./solve-file.ts";

const EXIT_CODES = `
Exit codes:
  0  proven schedulable, or proven optimal
  1  proven unschedulable, infeasible or unbounded
  2  bad input
  3  unknown or unproven: no proof either way, or an unresolved assumption`;

const program = new Command("rta-duality")
  .description("Exact worst-case response times, Mixing Set and 4-block integer programs.")
  .option("-V, --version", "output the version number")
  .on("option:version", () => {
    console.log(version());
    process.exit(EXIT.yes);
  })
  .showHelpAfterError("(--help lists what it takes)")
  .exitOverride();

/** An option of the contract as a flag: timeLimitMs is --time-limit-ms. */
function flagFor(key: string, { type, enum: words, description, placeholder }: SchemaNode): Option {
  const name = formatFlag(key);
  if (type === "boolean" && !placeholder) return new Option(name, description);
  const option = new Option(
    `${name} <${placeholder ?? (words ? "choice" : type === "integer" ? "number" : "name")}>`,
    description,
  );
  if (type === "array") return option.argParser((value, earlier: string[] = []) => [...earlier, value]);
  return words ? option.choices(words) : option;
}

function addCommand(problem: Descriptor): void {
  const { name, summary, formats, outputs, pictures } = problem;
  const inputs = [...formats.map(({ noun }) => noun), "a JSON request", "or - for standard input"].join(", ");
  const takesSeveral = formats.some((format) => format.companionsOf);
  const command = program
    .command(name)
    .description(`${summary}.`)
    .argument(takesSeveral ? "<file...>" : "<file>", inputs.replace(/^a/, "A"));
  const options = allOptions(...pictures.map((picture) => picture.options), problem.options);
  for (const [key, schema] of Object.entries<SchemaNode>(options.properties)) {
    command.addOption(flagFor(key, schema));
    if (schema.isNegatable) command.option(`--no-${key}`, `Sets ${key} to false.`);
  }
  command.option("--json", "Prints the response of the service instead of a table.");
  if (formats.length > 0)
    command.option("--request", "Prints the JSON request that the input amounts to, and does not solve it.");
  if (problem.junit) command.option("--junit <file>", "Writes a JUnit report, with one test case for each deadline.");
  for (const output of outputs) command.addOption(new Option(`--${output.name}`, output.flagHelp).conflicts("json"));
  for (const picture of pictures) command.option(`--${picture.name} <file>`, picture.flagHelp);

  const readOptions = optionReader(options);
  command.addHelpText("after", EXIT_CODES).action(async (file: string | string[], flags: SpelledOptions) => {
    const spelled = Object.fromEntries(Object.entries(flags).filter(([key]) => key in options.properties));
    process.exitCode = await solveFile(problem, [file].flat(), () => readOptions(spelled), flags);
  });
}

/** Builds run these two commands often, so they are spared parsing the code of the other problems. */
async function problemsFor(command: string | undefined): Promise<readonly Descriptor[]> {
  if (command === "rtc") return [(await import("../solve/rtc/problem.ts")).RTC];
  if (command === "system") return [(await import("../solve/system/problem.ts")).SYSTEM];
  return (await import("../solve/problems.ts")).PROBLEMS;
}

async function run(): Promise<void> {
  for (const problem of await problemsFor(process.argv[2])) addCommand(problem);
  // The server is loaded only for the commands that need it.
  program
    .command("serve")
    .description(
      "Runs the service. Settings come from the environment: HOST, PORT, WORKERS, API_KEY, REDIS_URL and more.",
    )
    .action(async () => (await import("./daemons.ts")).serve());
  program
    .command("worker")
    .description("Solves the jobs in the Redis that REDIS_URL names.")
    .action(async () => (await import("./daemons.ts")).work());
  await program.parseAsync();
}

// A reader that leaves early, such as head, must not change the exit code.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  console.error(`error: cannot write the output: ${error.message}`);
  process.exit(EXIT.undecided);
});

// This is bundled as CommonJS, which has no top-level await.
run().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? EXIT.yes : EXIT.badInput);
  console.error(error instanceof SettingError ? `error: ${error.message}` : withSourceLines(inspect(error)));
  // Node's own code for a crash is 1, which would read as "unschedulable".
  process.exit(error instanceof SettingError ? EXIT.badInput : EXIT.undecided);
});
