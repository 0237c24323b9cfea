// Bundles what we ship into dist/. Loading a thousand small modules took ten times as long as starting Node.
// The compiler adds the type declarations.

import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { build, type OutputOptions, type Plugin } from "rolldown";
import { EXAMPLES } from "../src/web/examples.ts";
import { licenceNotices } from "./licence-notices.ts";

/** What the package installs stays outside the bundles, except TypeBox, which is installed only for its types. */
const { dependencies }: { dependencies: Record<string, string> } = JSON.parse(readFileSync("package.json", "utf8"));
const external = Object.keys(dependencies).filter((name) => name !== "typebox");

/** Parts of bundled libraries that we never reach. Between them, they would add a seventh to the time of a command. */
const UNREACHED = [
  // Commander starts processes only for subcommands that are programs of their own.
  { importer: /node_modules.commander/, source: "node:child_process", code: "export {};" },
  // No request has a string of a format such as "email", whose patterns V8 would compile at every start. The one format
  // that we use is a hint to generated clients, which TypeBox does not check.
  {
    importer: /node_modules.typebox/,
    source: "../../format/index.mjs",
    code: `function passes(name) {
        if (name !== "int64") throw new Error("The build leaves out TypeBox's format " + name);
        return true;
      }
      export const Format = { Has: (name) => !passes(name), Get: () => undefined, Test: passes };`,
  },
];
const leaveOutUnreached: Plugin = {
  name: "leave-out-unreached",
  resolveId(source, importer = "") {
    const part = UNREACHED.find((each) => each.source === source && each.importer.test(importer));
    return part && `\0${part.source}`;
  },
  load: (id) => UNREACHED.find(({ source }) => id === `\0${source}`)?.code,
};

/** For the library, whose stack traces reach its callers as they are. */
const READABLE: OutputOptions = { format: "esm" };
/** For the command and its workers, whose stack traces go through `withSourceLines`. CommonJS loads sooner. */
const QUICKEST: OutputOptions = {
  format: "cjs",
  strict: true,
  dynamicImportInCjs: false,
  minify: { compress: { keepNames: { function: true, class: true } }, mangle: { keepNames: true } },
};

/**
 * Bundles one entry into few files, since each further file costs a start a millisecond or two. What it imports only on
 * need gets files of its own. Gives the modules that went in.
 *
 * This bundler keeps `const`. Turned into `var`, as by esbuild, V8 stops folding it, and the solvers slow by up to half.
 */
async function bundle(source: string, target: string, form: OutputOptions): Promise<string[]> {
  const { output } = await build({
    input: source,
    platform: "node",
    external,
    plugins: [leaveOutUnreached],
    // The UMD build of jsonc-parser requires its parts in a way that no bundler can follow.
    resolve: { mainFields: ["module", "main"] },
    // TypeBox does not say that its modules only define things, and we use a tenth of them.
    treeshake: { moduleSideEffects: (id) => !/node_modules.typebox/.test(id) },
    preserveEntrySignatures: "allow-extension",
    // The worker loads at once what the command loads on need.
    checks: { ineffectiveDynamicImport: false },
    output: {
      dir: "dist",
      entryFileNames: target,
      // The hash keeps a running process from loading a part of another build, whose short names mean other things.
      chunkFileNames: target.replace(".", "-[name]-[hash]."),
      codeSplitting: { groups: [{ name: "start", tags: ["$initial"] }] },
      comments: false,
      sourcemap: true,
      sourcemapExcludeSources: true,
      ...form,
    },
  });
  return output.flatMap((file) => (file.type === "chunk" ? file.moduleIds : []));
}

rmSync("dist", { recursive: true, force: true });
const modules = await Promise.all([
  bundle("src/index.ts", "index.js", READABLE),
  // The library requires it, since its readers are synchronous.
  bundle("src/readers.ts", "readers.cjs", { format: "cjs", strict: true }),
  bundle("src/solve/four-block/highs-worker.ts", "highs-worker.js", READABLE),
  // No part may require the entry: under --preserve-symlinks-main, that would run the command a second time.
  bundle("src/cli/main.ts", "cli/main.js", {
    ...QUICKEST,
    codeSplitting: { groups: [{ name: "start", tags: ["$initial"], test: (id) => !/src.cli.main\.ts$/.test(id) }] },
  }),
  // It must be CommonJS: piscina loads it with `require`, and Node 20 aborts the whole process if a thread is ended in
  // the midst of requiring an ES module.
  bundle("src/pool/worker.ts", "pool/worker.cjs", QUICKEST),
]);
writeFileSync("dist/cli/package.json", '{ "type": "commonjs" }\n');
chmodSync("dist/cli/main.js", 0o755);
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", licenceNotices(modules.flat()));

await build({ input: "src/web/page.ts", output: { file: "dist/web/page.js" } });
for (const file of ["index.html", "page.css"]) copyFileSync(`src/web/${file}`, `dist/web/${file}`);
mkdirSync("dist/web/examples");
for (const file of Object.values(EXAMPLES).flatMap(({ files }) => files))
  copyFileSync(`examples/${file}`, `dist/web/examples/${basename(file)}`);
