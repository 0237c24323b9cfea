// Libraries that few files need. Each is loaded on first use, since together they take longer to load than all the rest.

import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

export const iconv = (): typeof import("iconv-lite") => require("iconv-lite");
export const chardet = (): typeof import("chardet") => require("chardet");
export const admZip = (): typeof import("adm-zip") => require("adm-zip");
export const zlib = (): typeof import("node:zlib") => require("node:zlib");
export const markdownIt = (): typeof import("markdown-it").default => require("markdown-it");
export const numfmt = (): typeof import("numfmt") => require("numfmt");
