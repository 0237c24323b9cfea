// The blocks of a program that is not stochastic: from a .dec file, or else from what its rows connect.

import { refusal } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import { leadersOf } from "../../core/connected.ts";
import type { Blocks, Constraint, Model, ModelColumn } from "./model.ts";
import { linesOf, type Source } from "./source.ts";

const MASTER = -1;
const KEYWORD =
  /^(?:(PRESOLVED|NBLOCKS|CONSDEFAULTMASTER|BLOCK(?:CONSS?)?|BLOCKVARS?)|MASTERCONSS?|(?:MASTER|LINKING)VARS?)$/i;

/** A row that no block lists is a master row. The sections on variables are passed over, since the rows decide those. */
export function blocksFromDec(model: Model, source: Source): Blocks {
  const words = wordsWithLines(source);
  const blockOfRow = new Map<string, number>();
  let block: number | "variables" | undefined;
  for (const { word, line } of words) {
    const keyword = model.rowNamed.has(word) && block !== undefined ? null : KEYWORD.exec(word);
    if (keyword) {
      const number = keyword[1] ? words.next().value?.word : undefined;
      if (keyword[1] && !/^\d{1,9}$/.test(number ?? "")) throw source.fault(line, `a number must follow ${word}`);
      if (/VAR/i.test(word)) block = "variables";
      else block = /^BLOCK/i.test(word) ? Number(number) : /^MASTER/i.test(word) ? MASTER : undefined;
    } else if (block === undefined) throw source.fault(line, `${quote(word)} stands before any BLOCK or MASTERCONSS`);
    else if (block === "variables" || model.freeRows.has(word)) continue;
    else if (!model.rowNamed.has(word)) throw source.fault(line, `the program has no row named ${quote(word)}`);
    else if ((blockOfRow.get(word) ?? block) !== block)
      throw source.fault(line, `the row ${quote(word)} is listed in two places`);
    else blockOfRow.set(word, block);
  }
  return blocksBy(model, ({ name }) => blockOfRow.get(name) ?? MASTER);
}

function* wordsWithLines(source: Source): Generator<{ word: string; line: number }, undefined> {
  for (const [line, text] of linesOf(source.text))
    for (const [word] of text.replace(/\\.*/, "").matchAll(/\S+/g)) yield { word, line };
}

/** One brick for each connected part. Variables that no row names belong to no part, and so to the first stage. */
export function connectedBlocks(model: Model): Blocks {
  const leaders = leadersOf(model.columns.length, columnsOfEach(model.rows));
  return blocksBy(model, (row) => {
    const [first] = columnsOf(row);
    return first === undefined ? leaders.length : leaders[first];
  });
}

function* columnsOfEach(rows: readonly Constraint[]): Generator<number[]> {
  for (const row of rows) yield columnsOf(row);
}

function columnsOf({ entries }: Constraint): number[] {
  const columns: number[] = [];
  for (const [column, value] of entries) if (value !== 0) columns.push(column);
  return columns;
}

/** Variables of several blocks, or of none, are the first stage. */
function blocksBy({ rows, columns, source }: Model, blockOf: (row: Constraint) => number): Blocks {
  const parts = new Map<number, { rows: Constraint[]; columns: ModelColumn[] }>();
  const owners = columns.map((): number | undefined => undefined);
  for (const row of rows) {
    const block = blockOf(row);
    const part = parts.get(block) ?? { rows: [], columns: [] };
    parts.set(block, part);
    const { maxItems } = source.limits;
    if (parts.size - Number(parts.has(MASTER)) > maxItems)
      throw refusal("limit-exceeded", "", `the program has more than ${maxItems} blocks`);
    part.rows.push(row);
    for (const column of block === MASTER ? [] : columnsOf(row))
      owners[column] = (owners[column] ?? block) === block ? block : MASTER;
  }
  const master = parts.get(MASTER) ?? { rows: [], columns: [] };
  parts.delete(MASTER);
  for (const column of columns) (parts.get(owners[column.index] ?? MASTER) ?? master).columns.push(column);
  const bricks = [...parts].sort(([a], [b]) => a - b).map(([, part]) => part);
  return { firstStage: master.columns, bricks, coupling: master.rows };
}
