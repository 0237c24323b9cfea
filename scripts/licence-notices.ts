import { readdirSync, readFileSync } from "node:fs";

/** The licences of the packages that these module files belong to. Throws for a package that has none to ship. */
export function licenceNotices(moduleFiles: readonly string[]): string {
  const folders = moduleFiles.flatMap(
    (file) => /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(file.replaceAll("\\", "/"))?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (licence === undefined) throw new Error(`${name} is bundled, but has no licence file`);
    return `${name} ${version}\n\n${readFileSync(`${folder}/${licence}`, "utf8").trim()}\n`;
  });
  return ["The bundles in this folder hold code of the following packages.\n", ...notices].join(
    `\n${"-".repeat(80)}\n\n`,
  );
}
