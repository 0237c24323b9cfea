/**
 * An exact integer of any size: a `number` when it is a safe integer and a `bigint` only otherwise.
 * Each value thus has one form, so `===`, `<` and `Map` keys work as they stand, and every algorithm
 * is written once yet runs on doubles while its numbers are small.
 */
export type Int = number | bigint;

const SAFE = Number.MAX_SAFE_INTEGER;
const BIG_SAFE = BigInt(SAFE);

export function toInt(value: bigint): Int {
  return value >= -BIG_SAFE && value <= BIG_SAFE ? Number(value) : value;
}

// Rounding is monotone, so a result that lands in the safe range was not rounded.

export function add(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") {
    const sum = a + b;
    if (Math.abs(sum) <= SAFE) return sum;
  }
  return toInt(BigInt(a) + BigInt(b));
}

export function sub(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") {
    const difference = a - b;
    if (Math.abs(difference) <= SAFE) return difference;
  }
  return toInt(BigInt(a) - BigInt(b));
}

export function mul(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") {
    const product = a * b;
    if (Math.abs(product) <= SAFE) return product;
  }
  return toInt(BigInt(a) * BigInt(b));
}

// A quotient of safe integers that is no integer lies at least 1/b from one, which exceeds its rounding error.

/** ⌊a/b⌋ for b > 0. */
export function floorDiv(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") return Math.floor(a / b);
  return toInt(bigFloorDiv(BigInt(a), BigInt(b)));
}

/** ⌈a/b⌉ for b > 0. */
export function ceilDiv(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number") return Math.ceil(a / b);
  return toInt(-bigFloorDiv(-BigInt(a), BigInt(b)));
}

/** ⌊a/b⌋ for b > 0, where `/` would round toward zero. */
export function bigFloorDiv(a: bigint, b: bigint): bigint {
  return a >= 0n ? a / b : (a - b + 1n) / b;
}

/** The remainder in [0, b), for b > 0. */
export function mod(a: Int, b: Int): Int {
  return sub(a, mul(floorDiv(a, b), b));
}

export function neg(a: Int): Int {
  return sub(0, a);
}

export function abs(a: Int): Int {
  return a < 0 ? neg(a) : a;
}

export function min(a: Int, b: Int): Int {
  return a < b ? a : b;
}

export function max(a: Int, b: Int): Int {
  return a > b ? a : b;
}

export function compare(a: Int, b: Int): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function gcd(a: Int, b: Int): Int {
  let larger = abs(a);
  let smaller = abs(b);
  while (smaller !== 0) {
    const remainder = mod(larger, smaller);
    larger = smaller;
    smaller = remainder;
  }
  return larger;
}

/** The gcd of all values and `first`; 0 if all are 0. */
export function commonDivisor(values: readonly Int[], first: Int = 0): Int {
  let divisor = first;
  for (let i = 0; i < values.length && divisor !== 1; i++) divisor = gcd(values[i], divisor);
  return divisor;
}

export function lcm(a: Int, b: Int): Int {
  return mul(a, floorDiv(b, gcd(a, b)));
}

export function sumOf<T>(items: readonly T[], valueFor: (item: T, index: number) => Int): Int {
  let sum: Int = 0;
  for (let index = 0; index < items.length; index++) sum = add(sum, valueFor(items[index], index));
  return sum;
}

/** The number of bits in |a|, rounded up a little: for estimates of cost and precision. */
export function bitLength(a: Int): number {
  return typeof a === "number" ? Math.ceil(Math.log2(Math.abs(a) + 1)) : 4 * a.toString(16).length;
}

/**
 * For a path in doubles that holds only for safe integers. Any other becomes ±2⁵³, which fails every test for being
 * safe. `Number` would make a large one infinite, and the difference of two such is NaN, which fails no test.
 */
export function clampedToDouble(a: Int): number {
  return typeof a === "number" ? a : a > 0 ? SAFE + 1 : -SAFE - 1;
}

/** a/b as a double, for b > 0, even where a and b are too large for one. */
export function approximateRatio(a: Int, b: Int): number {
  if (typeof a === "number" && typeof b === "number") return a / b;
  const excess = BigInt(Math.max(0, Math.max(bitLength(a), bitLength(b)) - 1000));
  return Number(BigInt(a) >> excess) / Number(BigInt(b) >> excess);
}

/** How many of the ascending `values` are below `limit`. */
export function countBelow(values: readonly Int[], limit: Int): number {
  let low = 0;
  // Arithmetic in the place of a branch, which the processor would guess wrong every other time.
  for (let left = values.length; left > 0; left >>= 1) {
    low += ((left + 1) >> 1) * Number(values[low + (left >> 1)] < limit);
  }
  return low;
}
