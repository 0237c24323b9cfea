import type { Exact } from "../../contract/common.ts";
import { type ErrorCode, RequestError } from "../../contract/errors.ts";
import type { Limits } from "../../contract/limits.ts";
import type { Warning } from "../../contract/warnings.ts";
import { quote } from "../../contract/wording.ts";
import { lengthOf, normalized, parseDecimal } from "../decimal.ts";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
/** Files spell infinity as 1e+30, or more. */
const INFINITE_DIGITS = 31;
const OTHER_INFINITY = String(10n ** 20n);

/** The name that the caller gave a file, if any, and its type, such as "stoch". */
interface FileLabel {
  name: string | undefined;
  kind: string;
}

/** One of the files of a program, with the means to say what is wrong in it. */
export class Source {
  readonly text: string;
  readonly limits: Limits;
  readonly warnings: Warning[] = [];
  /** Names it in a message, where there are several. */
  private readonly label: FileLabel | undefined;

  constructor(text: string, label: FileLabel | undefined, limits: Limits) {
    this.text = text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
    this.label = label;
    this.limits = limits;
  }

  get lastLine(): number {
    let last = 1;
    for (const [line] of linesOf(this.text)) last = line;
    return last;
  }

  fault(line: number, detail: string, code: ErrorCode = "invalid-program"): RequestError {
    const { label } = this;
    if (label === undefined) return new RequestError(code, [{ line, detail }]);
    const { name, kind } = label;
    const description = name ? quote(name) : `the ${kind} file`;
    return new RequestError(code, [{ file: name ?? kind, line, detail: `in ${description}, ${detail}` }]);
  }

  /** A bound or a side. Other solvers take exactly ±10²⁰ for infinity too, and write it so. */
  bound(text: string | undefined, line: number): Exact {
    const value = this.value(text, line);
    if (typeof value === "number" || value.replace("-", "") !== OTHER_INFINITY) return value;
    if (!this.warnings.some(({ code }) => code === "infinity-assumed")) {
      const detail = `${quote(text ?? "")} in line ${line} is taken for infinity, as other solvers take it. For a finite value, write one that differs from it.`;
      this.warnings.push({ code: "infinity-assumed", detail, line });
    }
    return value.startsWith("-") ? "-inf" : "inf";
  }

  /** As it is spelled, or "inf" or "-inf". */
  private value(text: string | undefined, line: number): Exact {
    if (text === undefined) throw this.fault(line, "a number is missing");
    if (/^[+-]?\d{1,15}$/.test(text)) return Number(text) + 0;
    const infinite = text.startsWith("-") ? "-inf" : "inf";
    if (/^[+-]?inf(inity)?$/i.test(text)) return infinite;
    if (!NUMBER.test(text)) throw this.fault(line, `${quote(text)} is not a number`);
    const spelled = text.replace(/d/i, "e");
    const decimal = parseDecimal(spelled);
    if (decimal.digits.length + decimal.exponent >= INFINITE_DIGITS) return infinite;
    const { maxDigits } = this.limits;
    if (lengthOf(decimal) <= maxDigits) return normalized(spelled);
    throw this.fault(line, `${quote(text)} has more than ${maxDigits} digits when written out`, "limit-exceeded");
  }

  number(text: string | undefined, line: number): Exact {
    const value = this.value(text, line);
    if (isInfinite(value))
      throw this.fault(line, `${quote(text ?? "")} stands for infinity, which only a bound can be`);
    return value;
  }
}

/** One at a time, since a list of short lines takes many times the memory of their text. */
export function* linesOf(text: string): Generator<[line: number, text: string]> {
  for (let line = 1, start = 0; start <= text.length; line++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    yield [line, text.slice(start, end)];
    start = end + 1;
  }
}

export function isNumber(text: string): boolean {
  return NUMBER.test(text);
}

export function isInfinite(value: Exact): boolean {
  return value === "inf" || value === "-inf";
}
