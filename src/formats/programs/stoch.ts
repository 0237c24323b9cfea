import type { Exact } from "../../contract/common.ts";
import type { Limits } from "../../contract/limits.ts";
import { quote } from "../../contract/wording.ts";
import { isNegative, plus, times } from "../decimal-math.ts";
import { type Card, readCards } from "./cards.ts";
import { type Change, ChangeReader, changed, keyOf } from "./changes.ts";
import type { Blocks, Model, ModelBlock } from "./model.ts";
import type { Source } from "./source.ts";
import type { Stages } from "./time.ts";

interface Realization {
  name: string;
  probability: Exact;
  /** It has the changes of this one too, unless its own replace them. */
  parent: Realization | undefined;
  changes: Change[];
}

/** Something random that is independent of the rest: the list of scenarios, one entry, or one block. */
interface Variate {
  label: string;
  line: number;
  outcomes: Realization[];
}

/** One brick for each scenario of an SMPS stoch file (Birge et al. 1987), and a last one for the rows of the first stage. */
export function blocksFromStoch(model: Model, stages: Stages, source: Source, limits: Limits): Blocks {
  const { first, second } = stages;
  const variates = readCards(source, ["STOCH", "NAME", "SCENARIOS", "INDEP", "BLOCKS"], (cards) =>
    variatesOf(cards, new ChangeReader(model, stages, source), source),
  );
  if (variates.length === 0) throw source.fault(source.lastLine, "there are no scenarios");
  checkCount(variates, stages, source, limits);
  for (const { label, outcomes } of variates) {
    const sum = outcomes.reduce<Exact>((total, { probability }) => plus(total, probability), 0);
    const detail = `The probabilities of ${label} add up to ${sum}, and are used as they are spelled.`;
    if (sum !== 1 && source.warnings.length < 5) source.warnings.push({ code: "probabilities-not-one", detail });
  }
  const ownRows = first.rows.length > 0 ? [{ columns: [], rows: first.rows }] : [];
  return { firstStage: first.columns, bricks: [...scenariosOf(second, variates), ...ownRows], coupling: [] };
}

/** Each scenario has its own sides, and its own copy of each row in which an outcome changes a coefficient. */
function checkCount(variates: readonly Variate[], { first, second }: Stages, source: Source, limits: Limits): void {
  const width = first.columns.length + second.columns.length;
  const most = Math.min(limits.maxItems, Math.floor(limits.maxVariables / second.columns.length));
  let count = 1;
  let copiedRows = 0;
  for (const { label, line, outcomes } of variates) {
    for (const { changes } of outcomes)
      copiedRows += count * new Set(changes.flatMap(({ field, at }) => (field === "entry" ? at : []))).size;
    count *= outcomes.length;
    const rows = count * second.rows.length;
    const size = rows + Math.min(rows, copiedRows) * width;
    const excess =
      count > most
        ? `the limit for a second stage of this size is ${most}`
        : size > limits.maxCoefficients && `they have ${size} coefficients, and the limit is ${limits.maxCoefficients}`;
    if (excess)
      throw source.fault(line, `with ${label} there are at least ${count} scenarios; ${excess}`, "limit-exceeded");
  }
}

/** Every combination of outcomes. What is certain goes first, so that it is applied once. */
function scenariosOf(second: ModelBlock, variates: readonly Variate[]): ModelBlock[] {
  const certain = variates.flatMap(({ outcomes }) => (outcomes.length === 1 ? outcomes : []));
  const base = changed(
    second,
    certain.flatMap(({ changes }) => changes),
  );
  const weight = certain.reduce<Exact>((product, { probability }) => times(product, probability), 1);
  let scenarios = [
    { ...base, scenario: { name: variates.length === 1 ? (certain[0]?.name ?? "") : "", probability: weight } },
  ];
  for (const { outcomes } of variates.filter((variate) => variate.outcomes.length > 1)) {
    scenarios = scenarios.flatMap(({ scenario, ...block }) => {
      // A parent comes before its children, so its changes are made once.
      const made = new Map<Realization | undefined, ModelBlock>();
      return outcomes.map((outcome) => {
        const own = changed(made.get(outcome.parent) ?? block, outcome.changes);
        made.set(outcome, own);
        const name = scenario.name ? `${scenario.name}-${outcome.name}` : outcome.name;
        return { ...own, scenario: { name, probability: times(scenario.probability, outcome.probability) } };
      });
    });
  }
  return scenarios;
}

function variatesOf(cards: Iterable<Card>, reader: ChangeReader, source: Source): Variate[] {
  const variates = new Map<string, Variate>();
  const scenarios = new Map<string, Realization>();
  const owners = new Map<string, Variate>();
  let current: { variate: Variate; outcome: Realization; values: Map<string, Exact> } | undefined;
  const open = (
    label: string,
    line: number,
    text: string | undefined,
    named?: Pick<Realization, "name" | "parent">,
  ): Realization => {
    const probability = source.number(text, line);
    if (isNegative(probability)) throw source.fault(line, `the probability ${probability} is negative`);
    const variate = variates.get(label) ?? { label, line, outcomes: [] };
    variates.set(label, variate);
    // A later outcome of a block lists only what differs from its first.
    const outcome = {
      name: String(variate.outcomes.length + 1),
      parent: variate.outcomes[0],
      ...named,
      probability,
      changes: [],
    };
    variate.outcomes.push(outcome);
    current = { variate, outcome, values: new Map() };
    return outcome;
  };
  const enter = (fields: readonly string[], line: number): void => {
    if (current === undefined)
      throw source.fault(line, `${quote(fields.join(" "))} stands before any scenario or block`);
    for (const change of reader.read(fields, line)) {
      const owner = owners.get(keyOf(change)) ?? current.variate;
      if (owner !== current.variate)
        throw source.fault(line, `this entry is already random, as part of ${owner.label}`);
      owners.set(keyOf(change), owner);
      if ((current.values.get(keyOf(change)) ?? change.value) !== change.value)
        throw source.fault(line, `${quote(fields.join(" "))} is a second value for an entry of this outcome: keep one`);
      current.values.set(keyOf(change), change.value);
      current.outcome.changes.push(change);
    }
  };
  let blocksHavePeriods = false;
  /** A column may be called BL or SC. Its entry names a row and a number, unlike a card that opens an outcome. */
  const opens = (code: string, fields: readonly string[], line: number): boolean => {
    if (fields[0] !== code) return false;
    if (current && reader.isEntry(fields)) {
      const [, , third] = fields;
      const mayOpen = code === "SC" ? scenarios.has(third) : fields.length === 3 && !blocksHavePeriods;
      if (!mayOpen) return false;
      throw source.fault(
        line,
        `${quote(fields.join(" "))} could open an outcome or be an entry: rename the column ${code}`,
      );
    }
    blocksHavePeriods = fields.length > 3;
    return true;
  };

  for (const { section, isHeader, fields, line } of cards) {
    if (isHeader) {
      current = undefined;
      if (section !== "STOCH" && section !== "NAME") reader.mode = modeOf(fields, line, source);
    } else if (section === "INDEP") {
      const length = reader.isBound(fields) ? 4 : 3;
      if (fields.length !== length + 1 && fields.length !== length + 2)
        throw source.fault(
          line,
          `an entry has a column, a row, a value, a period and a probability, not ${quote(fields.join(" "))}`,
        );
      open(`the entry ${JSON.stringify(fields.slice(0, length - 1).join(" "))}`, line, fields.at(-1));
      enter(fields.slice(0, length), line);
    } else if (section === "BLOCKS" && opens("BL", fields, line))
      open(`the block ${JSON.stringify(fields[1] ?? "")}`, line, fields.slice(2).at(-1));
    else if (section === "SCENARIOS" && opens("SC", fields, line)) {
      const [, name = "", from = "", probability] = fields;
      const parent = scenarios.get(from);
      if (!parent && !/^'?ROOT'?$/i.test(from))
        throw source.fault(line, `no scenario before this one is named ${quote(from)}`);
      if (scenarios.has(name)) throw source.fault(line, `a scenario is already named ${quote(name)}`);
      scenarios.set(name, open("the scenarios", line, probability, { name, parent }));
    } else enter(fields, line);
  }
  return [...variates.values()];
}

function modeOf(fields: readonly string[], line: number, source: Source): string {
  const words = fields.map((field) => field.toUpperCase()).filter((word) => word !== "DISCRETE");
  const [mode = "REPLACE"] = words;
  if (words.length <= 1 && /^(REPLACE|ADD|MULTIPLY)$/.test(mode)) return mode;
  throw source.fault(line, `only DISCRETE distributions can be solved here, not ${quote(fields.join(" "))}`);
}
