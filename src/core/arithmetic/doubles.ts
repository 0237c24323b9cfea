const SLAB_BYTES = 2 ** 15;

let slab = new ArrayBuffer(0);
let used = 0;

/** An array of zeros. Short ones are cut from a common slab: a buffer of their own costs more than a small solve. */
export function doubles(length: number): Float64Array {
  const bytes = length * Float64Array.BYTES_PER_ELEMENT;
  if (bytes > SLAB_BYTES / 4) return new Float64Array(length);
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += bytes;
  return new Float64Array(slab, used - bytes, length);
}
