// Reads requests straight from their bytes, in half the time of `parseJson`, which is its plain version. It checks no
// syntax, and it gives up at escapes, exponents, long numbers and repeated keys.

import { LONGEST_SAFE_NUMBER } from "../../formats/json-scan.ts";

/** Bounds the search for a key. Requests spell a few dozen, unless they name locks. */
const MOST_KEYS_KEPT = 200;

// V8 folds constants only within their own module. Imported, these would slow the reader by a quarter.
const [SPACE, QUOTE, COMMA, MINUS, POINT, ZERO, NINE, BACKSLASH] = Buffer.from(' ",-.09\\');
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT, UPPER_E, LOWER_E, LOWER_F, LOWER_T] =
  Buffer.from("[]{}Eeft");
const isDigit = (char: number): boolean => char >= ZERO && char <= NINE;

const GIVE_UP = new Error("This JSON takes parseJson");

/** A key as it followed the keys before it in some object. Objects of one shape share these, and make no strings. */
interface Key {
  name: string;
  /** Where it was first spelled, from the brace or the previous value up to the colon. That is four bytes at least. */
  start: number;
  length: number;
  next: Key[];
}

export class JsonBytes {
  private readonly bytes: Buffer;
  private readonly words: DataView;
  private readonly firstKeys: Key[] = [];
  private keysKept = 0;
  private at = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** The value at `start`, which must be valid JSON in UTF-8 and of a modest depth. Undefined where it gives up. */
  read(start: number): unknown {
    this.at = start;
    try {
      return this.value();
    } catch (error) {
      if (error === GIVE_UP) return undefined;
      throw error;
    }
  }

  /** Moves on to the next character that is no space. */
  private peek(): number {
    while (this.bytes[this.at] <= SPACE) this.at++;
    return this.bytes[this.at];
  }

  private value(): unknown {
    const char = this.peek();
    if (isDigit(char) || char === MINUS) return this.number();
    if (char === OPEN_OBJECT) return this.object();
    if (char === OPEN_ARRAY) return this.array();
    if (char === QUOTE) return this.string();
    const literal = char === LOWER_T ? true : char === LOWER_F ? false : null;
    this.at += String(literal).length;
    return literal;
  }

  /** One division of two exact doubles is correctly rounded, which is what reading the decimal would give. */
  private number(): number {
    const { bytes, at: start } = this;
    const sign = bytes[start] === MINUS ? -1 : 1;
    let at = sign < 0 ? start + 1 : start;
    let digits = 0;
    let scale = 1;
    for (; isDigit(bytes[at]); at++) digits = 10 * digits + (bytes[at] - ZERO);
    if (bytes[at] === POINT)
      for (at++; isDigit(bytes[at]); at++, scale *= 10) digits = 10 * digits + (bytes[at] - ZERO);
    if (at - start > LONGEST_SAFE_NUMBER || bytes[at] === LOWER_E || bytes[at] === UPPER_E) throw GIVE_UP;
    this.at = at;
    return scale === 1 ? sign * digits : (sign * digits) / scale;
  }

  private string(): string {
    const start = ++this.at;
    for (; this.bytes[this.at] !== QUOTE; this.at++) if (this.bytes[this.at] === BACKSLASH) throw GIVE_UP;
    return this.bytes.toString("utf8", start, this.at++);
  }

  private array(): unknown[] {
    const items: unknown[] = [];
    for (this.at++; this.hasMore(CLOSE_ARRAY); ) items.push(this.value());
    return items;
  }

  private object(): object {
    const object: Record<string, unknown> = {};
    for (let known = this.firstKeys; ; ) {
      const key = this.knownKey(known) ?? this.newKey(known, object);
      if (key === undefined) return object;
      store(object, key.name, isDigit(this.bytes[this.at]) ? this.number() : this.value());
      known = key.next;
    }
  }

  /** Passes over a comma, or over the bracket that ends the list. */
  private hasMore(close: number): boolean {
    const char = this.peek();
    if (char === COMMA || char === close) this.at++;
    return char !== close;
  }

  private knownKey(known: readonly Key[]): Key | undefined {
    const { words, at } = this;
    for (let k = 0; k < known.length; k++) {
      const { start, length } = known[k];
      if (at + length > this.bytes.length) continue;
      const last = length - 4;
      let i = 0;
      while (i < last && words.getInt32(at + i, true) === words.getInt32(start + i, true)) i += 4;
      if (i < last || words.getInt32(at + last, true) !== words.getInt32(start + last, true)) continue;
      this.at += length;
      return known[k];
    }
    return undefined;
  }

  /** Undefined at the end of the object. */
  private newKey(known: Key[], object: object): Key | undefined {
    const start = this.at;
    if (this.bytes[start] === OPEN_OBJECT) this.at++;
    return this.hasMore(CLOSE_OBJECT) ? this.learnKey(known, object, start) : undefined;
  }

  private learnKey(known: Key[], object: object, start: number): Key {
    this.peek();
    // As a key, the string is interned, and then compares by identity.
    const [name] = Object.keys({ [this.string()]: 0 });
    // This also tells `__proto__`, which an assignment would not store.
    if (name in object || ++this.keysKept > MOST_KEYS_KEPT) throw GIVE_UP;
    // The colon.
    this.peek();
    this.at++;
    const key = { name, start, length: this.at - start, next: [] };
    known.push(key);
    return key;
  }
}

/** A store under a fixed name is several times quicker, and these make up most of a task set. */
function store(object: Record<string, unknown>, name: string, value: unknown): void {
  if (name === "wcet") object.wcet = value;
  else if (name === "period") object.period = value;
  else if (name === "deadline") object.deadline = value;
  else if (name === "jitter") object.jitter = value;
  else object[name] = value;
}
