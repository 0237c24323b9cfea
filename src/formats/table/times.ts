// A table's times, as decimal strings in one unit.

import type { Exact } from "../../contract/common.ts";
import { refusal } from "../../contract/errors.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { type Decimal, isSame, lengthOf, parseDecimal, spell } from "../decimal.ts";
import { plus } from "../decimal-math.ts";
import { type DecimalMark, isNotGiven } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { numberReader } from "./decimal-marks.ts";
import { cellOf, type Faults, listLines, type Place, tableError } from "./fault.ts";
import { isTimeField } from "./headers.ts";
import { COUNTED, periodOfRate, type RateOption, type Rates, type Rounding, timeOfCount } from "./rates.ts";
import type { GridRow } from "./split.ts";
import { lessIsWorse, readTimeCell, STAND_IN, type Time, type TimeCell } from "./time-cell.ts";
import { UNIT_EXPONENTS, type Unit } from "./units.ts";

export const LONGEST_COUNT = 200;

export interface Notation {
  separator: string;
  /** The units that titles and comments speak of. */
  mentionedUnits: readonly Unit[];
  /** The caller's word on the decimal mark. */
  decimal: DecimalMark | undefined;
  /** The caller's word on the unit of a table that names none. */
  unit: Unit | undefined;
}

export class TableTimes {
  /** The smallest unit that the table names, or us if it has only counts to convert. All times come out in that one. */
  named: Unit | undefined;
  /** That, or else the caller's. */
  unit: Unit | undefined;
  /** What it counts, if all its times are in cycles or all in ticks, and stay so. */
  counts: RateOption | undefined;
  /** A bare number could be in more than one of its units. */
  isMixed = false;
  readonly rates: Rates;
  private readonly cells: TimeCell[] = [];
  private readonly columns: Columns;
  private readonly faults: Faults;
  private readonly ratesUsed = new Set<RateOption>();
  /** The columns and options whose counts were rounded. */
  private readonly rounded = new Set<string>();

  constructor(columns: Columns, rates: Rates, faults: Faults) {
    this.faults = faults;
    this.columns = columns;
    this.rates = rates;
  }

  /** The time in a cell, or in a part of its text. Undefined if none is given. */
  take(row: GridRow, column: Column | undefined, text = cellOf(row, column)): Time | undefined {
    if (!column || isNotGiven(text)) return undefined;
    const cell = this.faults.attempt(() => readTimeCell(row, column, text, this.columns, this.faults));
    if (cell) this.cells.push(cell);
    return cell ?? STAND_IN;
  }

  /** Gives every time that was taken its value. */
  settle(notation: Notation, warnings: RaisedWarning[]): void {
    const { cells, columns } = this;
    const readingOf = numberReader(cells, notation, warnings);
    const timed = Object.values(columns).filter(
      (column) => column && column !== columns.longestGap && (isTimeField(column.field) || column === columns.period),
    );
    const named = [...new Set([...timed, ...cells].flatMap(({ unit }) => unit ?? []))];
    const counted = new Set(cells.flatMap(({ rate }) => rate ?? []));
    const converts = [...counted].some((rate) => rate in this.rates);
    const unit = named.sort((a, b) => UNIT_EXPONENTS[a] - UNIT_EXPONENTS[b]).at(0) ?? (converts ? "us" : undefined);
    this.named = unit;
    this.unit = unit ?? (counted.size === 0 ? notation.unit : undefined);
    this.counts = unit ? undefined : [...counted][0];
    this.isMixed = named.length > 1 || converts;
    const inPlay = [...new Set([...named, ...notation.mentionedUnits])];
    const hasRates = cells.some(({ hertz }) => hertz !== undefined);
    const hasCountsInCells = cells.some(({ rate, column }) => rate && !column.otherUnit);
    const inheriting = new Map<string, Place>();
    const rounded = new Set<string>();

    const settleCell = (cell: TimeCell): void => {
      const digits = readingOf(cell);
      if (cell.hertz !== undefined) {
        const period = periodOfRate(parseDecimal(`${digits}e${cell.exponent + cell.hertz}`));
        if (!period) throw tableError(cell.place, `the rate ${quote(cell.text)} must lie between 10⁻⁹ and 10⁹ Hz`);
        if (period.rounded) rounded.add(cell.text);
        cell.isInexact ||= period.rounded;
        cell.value = this.converted(period.digits, period.exponent, "s");
        return;
      }
      // Cycles or ticks need no converting if everything is in them.
      if (cell.rate && (unit || hasRates || counted.size > 1)) {
        Object.assign(cell, this.countIn(cell, cell.rate, parseDecimal(`${digits}e${cell.exponent}`)));
        return;
      }
      // Zero is zero in any unit.
      if (!cell.unit && /[1-9]/.test(digits)) {
        if (inPlay.length > 1 || hasRates || converts || (hasCountsInCells && !cell.rate)) {
          const mixes = named.length > 1 ? "the table mixes" : "the table, with its titles and comments, speaks of";
          const others = hasRates ? "rates" : [...counted].map((rate) => COUNTED[rate]).join(" and ");
          const cause = others ? `the table has ${others}` : `${mixes} ${inPlay.join(" and ")}`;
          const detail = `${quote(cell.text)} in the column ${quote(cell.column.text)} has no unit, and ${cause}`;
          const units = ["ns", "us", "ms", "s", ...[...counted].map((rate) => COUNTED[rate])].join(", ");
          const error = tableError(cell.place, `${detail}: add its unit to the header in parentheses, one of ${units}`);
          this.faults.add(error, `unit ${cell.column.index}`);
        }
        if (unit && !inheriting.has(cell.column.text)) inheriting.set(cell.column.text, cell.place);
      }
      cell.value = this.converted(digits, cell.exponent, cell.unit);
    };
    for (const cell of cells) this.faults.attempt(() => settleCell(cell));
    const approximate = new Set(cells.flatMap(({ isApproximate, place }) => (isApproximate ? place.line : [])));
    if (approximate.size > 0) {
      const lines = [...approximate].map((line) => ({ line }));
      const detail = `Times that are only approximate, or have a gloss that we do not know, are taken as the worst case, in ${listLines(lines)}. Give bounds in their place, or set "accept" to times-approximate.`;
      warnings.push({ code: "times-approximate", detail, ...cells.find(({ isApproximate }) => isApproximate)?.place });
    }
    if (inheriting.size > 0) {
      const detail = `The table names only the unit ${unit}, so it is taken to hold for ${listNames([...inheriting.keys()], 6)} too. Add the right unit to those headers.`;
      warnings.push({ code: "unit-inherited", detail, ...[...inheriting.values()][0] });
    }
    if (rounded.size > 0) {
      warnings.push({
        code: "period-rounded",
        detail: `The periods of these rates are no finite decimals, and are rounded down to 1 ns: ${listNames([...rounded])}.`,
      });
    }
  }

  /** Once the options' times are converted too. A rate that went unused may have been meant for a column without a unit. */
  finish(warnings: RaisedWarning[]): void {
    const unused = (Object.keys(this.rates) as RateOption[]).find((rate) => !this.ratesUsed.has(rate));
    if (unused) {
      const detail = `no time is in ${COUNTED[unused]}: say so in a header, as in "wcet (${COUNTED[unused]})", or leave out this option`;
      throw refusal("invalid-request", `/${unused}`, detail);
    }
    if (this.rounded.size === 0) return;
    const detail = `Some counts of cycles or ticks are no finite decimals as times, and are rounded to 1 ns in the safe direction, in ${listNames([...this.rounded], 6)}.`;
    warnings.push({ code: "times-rounded", detail });
  }

  /** digits·10^exponent of a unit, in the table's. */
  converted(digits: string, exponent: number, from: Unit | undefined): string {
    const shift = exponent + (this.unit && from ? UNIT_EXPONENTS[from] - UNIT_EXPONENTS[this.unit] : 0);
    if (shift === 0) return digits;
    const decimal = parseDecimal(digits);
    const shifted = { ...decimal, exponent: decimal.digits ? decimal.exponent + shift : 0 };
    return lengthOf(shifted) < 30 ? spell(shifted) : `${shifted.sign}${shifted.digits}e${shifted.exponent}`;
  }

  /** A count as a time. Needs its rate. `source` is the column or the option that has it. */
  counted(count: Decimal, rate: RateOption, rounding: Rounding, source: string): Time {
    const { digits, exponent, rounded } = timeOfCount(count, this.rates[rate] as Decimal, rounding);
    this.ratesUsed.add(rate);
    if (rounded) this.rounded.add(source);
    return { value: this.converted(digits, exponent, "s"), count: spell(count), isInexact: rounded };
  }

  /** The value of `whole`, or the sum of its parts where only their rounding keeps the two apart. */
  sumIfRounded(parts: readonly Time[], whole: Time): string {
    const [first, ...rest] = [whole, ...parts] as TimeCell[];
    if (!first.count || rest.some(({ rate }) => rate !== first.rate)) return whole.value;
    const sum = (values: readonly Exact[]): Exact => values.reduce(plus);
    const addsUp = isSame(sum(rest.map(({ count }) => count as string)), first.count);
    return addsUp ? String(sum(parts.map(({ value }) => value))) : whole.value;
  }

  private countIn({ column, place, text, isInexact }: TimeCell, rate: RateOption, count: Decimal): Time {
    if (!(rate in this.rates)) {
      const detail = `a time in ${COUNTED[rate]} beside other units needs the option "${rate}"`;
      this.faults.add(tableError(place, detail, rate), `unit ${column.index}`);
      return STAND_IN;
    }
    if (lengthOf(count) > LONGEST_COUNT) throw tableError(place, `${quote(text)} has too many digits`);
    const time = this.counted(count, rate, lessIsWorse(column, this.columns) ? "down" : "up", column.text);
    return { ...time, isInexact: time.isInexact || isInexact };
  }
}
