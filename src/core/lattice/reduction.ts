import { bigFloorDiv } from "../arithmetic/int.ts";
import { BIGINT_ROW_WORK, type Budget } from "../budget.ts";

export type Vector = bigint[];

/** Only the first `measured` entries of a vector count for its length. The others ride along, to record the change of basis. */
export interface Lattice {
  basis: Vector[];
  measured: number;
  /** A point, which may be moved by any vector of the lattice. */
  origin?: Vector;
}

/**
 * Makes the basis short and nearly orthogonal (Lenstra, Lenstra and Lovász 1982), and brings the origin near zero. It
 * works in place and in integers alone (de Weger 1987). The measured parts must be independent.
 */
export function reduceBasis({ basis, measured, origin }: Lattice, budget: Budget): void {
  // With b* the Gram–Schmidt vectors: volumes[k] = Π |b*ᵢ|² over i < k, and shares[k][j] = μₖⱼ·volumes[j + 1].
  // The literature calls them d and λ.
  const volumes = [1n];
  const shares: bigint[][] = [];
  const dot = (a: Vector, b: Vector): bigint => {
    let sum = 0n;
    for (let i = 0; i < measured; i++) sum += a[i] * b[i];
    return sum;
  };
  const project = (vector: Vector, count: number): bigint[] => {
    budget.spend((BIGINT_ROW_WORK / 2) * count * (count + measured));
    const own: bigint[] = [];
    for (let j = 0; j < count; j++) {
      const others = shares[j] ?? own;
      let share = dot(vector, basis[j]);
      for (let i = 0; i < j; i++) share = (volumes[i + 1] * share - own[i] * others[i]) / volumes[i];
      own.push(share);
    }
    return own;
  };
  const shorten = (vector: Vector, own: bigint[], by: number): void => {
    const times = bigFloorDiv(2n * own[by] + volumes[by + 1], 2n * volumes[by + 1]);
    if (times === 0n) return;
    budget.spend((BIGINT_ROW_WORK / 4) * (vector.length + by));
    for (let i = 0; i < vector.length; i++) vector[i] -= times * basis[by][i];
    own[by] -= times * volumes[by + 1];
    for (let i = 0; i < by; i++) own[i] -= times * shares[by][i];
  };
  const swap = (k: number): void => {
    budget.spend(2 * BIGINT_ROW_WORK * (shares.length - k + 2));
    const share = shares[k][k - 1];
    [basis[k - 1], basis[k]] = [basis[k], basis[k - 1]];
    [shares[k - 1], shares[k]] = [shares[k].slice(0, k - 1), [...shares[k - 1], share]];
    const volume = (volumes[k - 1] * volumes[k + 1] + share * share) / volumes[k];
    for (const later of shares.slice(k + 1)) {
      const before = later[k];
      later[k] = (volumes[k + 1] * later[k - 1] - share * before) / volumes[k];
      later[k - 1] = (volume * before + share * later[k]) / volumes[k + 1];
    }
    volumes[k] = volume;
  };

  for (let k = 0; k < basis.length; ) {
    if (k === shares.length) {
      const own = project(basis[k], k + 1);
      volumes.push(own.pop() as bigint);
      shares.push(own);
    }
    if (k > 0) shorten(basis[k], shares[k], k - 1);
    // Lovász's condition, with δ = 9/10.
    if (k > 0 && 10n * (volumes[k + 1] * volumes[k - 1] + shares[k][k - 1] ** 2n) < 9n * volumes[k] ** 2n) swap(k--);
    else {
      for (let by = k - 2; by >= 0; by--) shorten(basis[k], shares[k], by);
      k++;
    }
  }
  const own = origin && project(origin, basis.length);
  for (let by = basis.length - 1; origin && own && by >= 0; by--) shorten(origin, own, by);
}
