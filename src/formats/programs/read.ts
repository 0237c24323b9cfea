import type { Exact } from "../../contract/common.ts";
import { refusal } from "../../contract/errors.ts";
import type { FourBlockRequest, FourBlockResponse } from "../../contract/four-block.ts";
import type { Limits } from "../../contract/limits.ts";
import type { Warning } from "../../contract/warnings.ts";
import { quote } from "../../contract/wording.ts";
import { plus } from "../decimal-math.ts";
import { kindOfProgram, kindOfText, type ProgramFileKind, whereItBelongs } from "../file-kind.ts";
import { continuousColumns } from "./continuous.ts";
import { blocksFromDec, connectedBlocks } from "./dec.ts";
import { makeFixedColumnsWhole } from "./fixed-columns.ts";
import { readLp } from "./lp.ts";
import type { Blocks } from "./model.ts";
import { readMps } from "./mps.ts";
import { checkSize, requestOf } from "./request.ts";
import { Source } from "./source.ts";
import { blocksFromStoch } from "./stoch.ts";
import { readTime } from "./time.ts";

/** A program that was read from files. */
export interface ProgramReading {
  request: FourBlockRequest;
  /** What the objective has besides, for which a request has no place. */
  constant: Exact;
  /** What was assumed in reading it. */
  warnings: Warning[];
  /** The response to that request in the files' own terms: with the constant, and with `variables` by name. */
  restate(response: FourBlockResponse): FourBlockResponse;
}

/** An SMPS triple, or an MPS or LP file with or without a .dec, in any order. */
export function readProgram(files: readonly { name?: string; text: string }[], limits: Limits): ProgramReading {
  const sources: Partial<Record<ProgramFileKind, Source>> = {};
  const kinds = files.map(({ name, text }, index) => {
    const kind = kindOfProgram(text);
    if (kind === undefined) {
      const is =
        text.trim() === ""
          ? "empty"
          : (whereItBelongs(text, "program") ??
            `${kindOfText(text)?.concat(", and ") ?? ""}no MPS, LP, .dec, time or stoch file`);
      throw refusal(
        "invalid-program",
        "",
        `${files.length === 1 ? "the file" : name ? quote(name) : `file ${index + 1}`} is ${is}`,
      );
    }
    sources[kind] = new Source(text, files.length > 1 ? { name, kind } : undefined, limits);
    return kind;
  });
  const { MPS, LP, dec, time, stoch } = sources;
  if (!/^((LP|MPS)( dec)?|MPS stoch time)$/.test(kinds.toSorted().join(" "))) {
    const detail = "a program is an MPS or LP file, alone or with a .dec, or the core, time and stoch files of SMPS";
    throw refusal("invalid-program", "", `${detail}; what came is: ${kinds.join(", ") || "nothing"}`);
  }
  const model = MPS ? readMps(MPS) : readLp(LP as Source);
  // A scenario may change a bound, so a fixed column of a stochastic program stays as it is.
  const constants = stoch ? new Map<number, Exact>() : makeFixedColumnsWhole(model);
  const blocks =
    time && stoch
      ? blocksFromStoch(model, readTime(model, time), stoch, limits)
      : dec
        ? blocksFromDec(model, dec)
        : connectedBlocks(model);
  checkSize(blocks, limits);
  const continuous = continuousColumns(model, blocks);
  const request = requestOf(model, blocks, continuous.kept);
  const warnings = [...Object.values(sources).flatMap((source) => source.warnings), ...continuous.warnings];
  return {
    request,
    constant: model.constant,
    warnings,
    restate: (response) => restate(response, blocks, model.constant, constants),
  };
}

function restate(
  response: FourBlockResponse,
  blocks: Blocks,
  constant: Exact,
  constants: ReadonlyMap<number, Exact>,
): FourBlockResponse {
  const { objective, bounds, explanation, firstStage, bricks } = response;
  const shifted = (value: Exact): Exact => plus(value, constant);
  const variables = [{ columns: blocks.firstStage, scenario: undefined }, ...blocks.bricks].flatMap(
    ({ columns, scenario }, part) =>
      ((part === 0 ? firstStage : bricks?.[part - 1]) ?? []).flatMap((value, j) =>
        value === 0
          ? []
          : {
              name: columns[j].name,
              ...(scenario && { scenario: scenario.name }),
              value: constants.get(columns[j].index) ?? value,
            },
      ),
  );
  return {
    ...response,
    ...(objective !== undefined && { objective: shifted(objective), variables }),
    bounds: Object.fromEntries(Object.entries(bounds).map(([end, value]) => [end, shifted(value)])),
    ...(explanation && {
      explanation: { probes: explanation.probes.map((probe) => ({ ...probe, k: shifted(probe.k) })) },
    }),
  };
}
