import type { Exact } from "../../contract/common.ts";
import type { RequestError } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import { isNegative, negated, plus } from "../decimal-math.ts";
import { GivenBounds } from "./bounds.ts";
import { tokensOf } from "./lp-headings.ts";
import type { Token } from "./lp-tokens.ts";
import { isOpenSide, Model, type ModelColumn, type Sense } from "./model.ts";
import { isInfinite, type Source } from "./source.ts";

const MIRRORED: Record<Sense, Sense> = { eq: "eq", ge: "le", le: "ge" };

interface Sum {
  entries: Map<number, Exact>;
  constant: Exact;
}

/** A file in the LP format of CPLEX. */
export function readLp(source: Source): Model {
  return new LpReader(source).read();
}

class LpReader {
  private readonly source: Source;
  private readonly model: Model;
  private readonly tokens: Iterator<Token, undefined>;
  /** Those that have been looked at, and not yet taken. */
  private readonly ahead: Token[] = [];
  private readonly binaries = new Set<ModelColumn>();
  private readonly bounds: GivenBounds;
  private lastLine = 0;

  constructor(source: Source) {
    this.source = source;
    this.model = new Model(source);
    this.bounds = new GivenBounds(source);
    this.tokens = tokensOf(source);
  }

  read(): Model {
    const { model, source } = this;
    const firstLine = this.peek()?.line ?? 1;
    const sense = this.take("section");
    if (sense?.text !== "maximize" && sense?.text !== "minimize")
      throw source.fault(firstLine, "an LP file starts with Minimize or Maximize, without a colon");
    model.maximize = sense.text === "maximize";
    this.take("label");
    const { entries, constant } = this.sum();
    for (const [index, cost] of entries) model.columns[index].cost = cost;
    model.constant = constant;

    for (let section = this.need("section"); section.text !== "end"; section = this.need("section")) {
      for (let next = this.peek(); next && next.kind !== "section"; next = this.peek())
        this.statement(section.text, next);
    }
    const more = this.peek();
    if (more) throw source.fault(more.line, "there is more after End, which would go unread");
    for (const column of this.binaries) {
      if (isNegative(column.lower)) column.lower = 0;
      if (column.upper === "inf" || (column.upper !== "-inf" && isNegative(plus(1, negated(column.upper)))))
        column.upper = 1;
    }
    return model;
  }

  private statement(section: string, { line, text }: Token): void {
    if (section === "constraints") this.constraint(line);
    else if (section === "bounds") this.bound(line);
    else if (section === "general" || section === "binary") {
      const column = this.column();
      column.isInteger = true;
      if (section === "binary") this.binaries.add(column);
    } else {
      const where = section.endsWith("imize") ? "a second objective" : `a ${section} section`;
      throw this.source.fault(line, `${quote(text)} stands in ${where}, which cannot be solved here`);
    }
  }

  /** `name: sum ≤ number`, where a number and a comparison may also come first. */
  private constraint(line: number): void {
    const { model, source } = this;
    const label = this.take("label")?.text;
    if (label !== undefined && model.rowNamed.has(label))
      throw source.fault(line, `a row is already named ${quote(label)}`);
    const before = this.leadingSide();
    const { entries, constant } = this.sum();
    const after = before && this.peek()?.kind !== "comparison" ? undefined : { sense: this.sense(), rhs: this.value() };
    let nonzeros = 0;
    for (const value of entries.values()) if (value !== 0) nonzeros++;
    model.countCoefficients(nonzeros, line);
    const next = this.peek();
    if (next?.line === this.lastLine && next.kind !== "label")
      throw this.unexpected("the end of the row, since its right side is one number");
    for (const { sense, rhs } of [before, after].flatMap((side) => side ?? [])) {
      if (isInfinite(rhs) && !isOpenSide(sense, rhs))
        throw source.fault(line, "no value can meet the infinite side of this row");
      const row = {
        name: label ?? `line ${line}`,
        line,
        entries,
        sense,
        rhs: isInfinite(rhs) ? rhs : plus(rhs, negated(constant)),
      };
      if (label === undefined) model.rows.push(row);
      else model.addRow(row);
    }
  }

  private bound(line: number): void {
    const before = this.leadingSide();
    const column = this.column();
    if (!before && this.peek()?.text.toLowerCase() === "free") {
      this.advance();
      // A later bound may close one side again.
      const { lower = "-inf", upper = "inf" } = this.bounds.of(column) ?? {};
      if (lower !== "-inf" || upper !== "inf")
        throw this.source.fault(line, `the column ${quote(column.name)} is free, and has a bound above: keep one`);
      Object.assign(column, { lower, upper });
      return;
    }
    const after = before && this.peek()?.kind !== "comparison" ? undefined : { sense: this.sense(), rhs: this.value() };
    for (const { sense, rhs } of [before, after].flatMap((side) => side ?? [])) {
      this.bounds.set(
        column,
        { lower: sense === "le" ? undefined : rhs, upper: sense === "ge" ? undefined : rhs },
        line,
      );
    }
  }

  /** A number and a comparison before the variables, turned round. */
  private leadingSide(): { sense: Sense; rhs: Exact } | undefined {
    const skip = Number(this.peek()?.kind === "sign");
    if (!isValue(this.peek(skip)) || this.peek(skip + 1)?.kind !== "comparison") return undefined;
    const rhs = this.value();
    return { rhs, sense: MIRRORED[this.sense()] };
  }

  private sum(): Sum {
    const sum: Sum = { entries: new Map(), constant: 0 };
    const startsTerm = (): boolean => this.peek()?.kind === "number" || this.peek()?.kind === "name";
    for (let isFirst = true; this.peek()?.kind === "sign" || (isFirst && startsTerm()); isFirst = false) {
      const isMinus = this.signs();
      if (!startsTerm()) throw this.unexpected("a number or a name");
      const number = this.take("number");
      const size = number ? this.source.number(number.text, number.line) : 1;
      const value = isMinus ? negated(size) : size;
      const index = this.peek()?.kind === "name" ? this.column().index : undefined;
      if (index === undefined) sum.constant = plus(sum.constant, value);
      else sum.entries.set(index, plus(sum.entries.get(index) ?? 0, value));
    }
    return sum;
  }

  /** Whether they amount to a minus. */
  private signs(): boolean {
    let isMinus = false;
    for (let sign = this.take("sign"); sign; sign = this.take("sign")) isMinus = isMinus !== (sign.text === "-");
    return isMinus;
  }

  private value(): Exact {
    const sign = this.signs() ? "-" : "";
    if (!isValue(this.peek())) throw this.unexpected("a number");
    const { text, line } = this.advance();
    return this.source.bound(sign + text, line);
  }

  private sense(): Sense {
    const { text } = this.need("comparison");
    return text.includes("<") ? "le" : text.includes(">") ? "ge" : "eq";
  }

  private column(): ModelColumn {
    const { text, line } = this.need("name");
    return this.model.column(text, line);
  }

  private peek(skipped = 0): Token | undefined {
    while (this.ahead.length <= skipped) {
      const { value } = this.tokens.next();
      if (value === undefined) break;
      this.ahead.push(value);
    }
    return this.ahead[skipped];
  }

  /** Takes a token that has been looked at. */
  private advance(): Token {
    const token = this.ahead.shift() as Token;
    this.lastLine = token.line;
    return token;
  }

  private take(kind: Token["kind"]): Token | undefined {
    return this.peek()?.kind === kind ? this.advance() : undefined;
  }

  private need(kind: Token["kind"]): Token {
    const token = this.take(kind);
    if (token === undefined) throw this.unexpected(kind === "name" ? "a name" : `a sign or a ${kind}`);
    return token;
  }

  private unexpected(wanted: string): RequestError {
    const token = this.peek();
    if (token) return this.source.fault(token.line, `${quote(token.text)} stands where there should be ${wanted}`);
    return this.source.fault(this.source.lastLine, "the file ends without End, so it may have been cut short");
  }
}

function isValue(token: Token | undefined): boolean {
  return token?.kind === "number" || (token?.kind === "name" && /^inf(inity)?$/i.test(token.text));
}
