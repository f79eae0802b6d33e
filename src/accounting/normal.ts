import { bisect } from "./search.ts";

// Written here because the accountant needs the scaled tail, to full relative precision, and the packages that
// offer erfc at that precision bring a large tree of dependencies.

const TABLE_END = 40;
const NODES_PER_UNIT = 16;
const TERMS = 12;

/** Abramowitz and Stegun 26.2.12; exact to rounding from `TABLE_END` on. */
function asymptoticMillsRatio(z: number): number {
  const w = 1 / (z * z);
  return (1 - w * (1 - 3 * w * (1 - 5 * w * (1 - 7 * w * (1 - 9 * w))))) / z;
}

function taylorSum(table: Float64Array, node: number, offset: number): number {
  let sum = 0;
  for (let term = TERMS - 1; term >= 0; term--) sum = sum * offset + table[node * TERMS + term];
  return sum;
}

/** Taylor coefficients at each node, from R′ = zR − 1. Stepping towards 0 damps errors. */
function tabulate(): Float64Array {
  const last = TABLE_END * NODES_PER_UNIT;
  const table = new Float64Array((last + 1) * TERMS);
  for (let node = last; node >= 0; node--) {
    const z = node / NODES_PER_UNIT;
    const row = table.subarray(node * TERMS);
    row[0] = node === last ? asymptoticMillsRatio(z) : taylorSum(table, node + 1, -1 / NODES_PER_UNIT);
    row[1] = z * row[0] - 1;
    for (let term = 2; term < TERMS; term++) row[term] = (z * row[term - 1] + row[term - 2]) / term;
  }
  return table;
}

const coefficients = tabulate();

/** R(z) = P[N(0, 1) > z] / φ(z), for z ≥ 0. */
export function millsRatio(z: number): number {
  if (z >= TABLE_END) return asymptoticMillsRatio(z);
  const node = Math.round(z * NODES_PER_UNIT);
  return taylorSum(coefficients, node, z - node / NODES_PER_UNIT);
}

export function normalDensity(z: number): number {
  return Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
}

/** P[N(0, 1) > z]. */
export function normalTail(z: number): number {
  if (z < -9) return 1;
  const tail = normalDensity(z) * millsRatio(Math.abs(z));
  return z < 0 ? 1 - tail : tail;
}

/** The least z, or a little more, with P[N(0, 1) > z] at most `chance`. */
export function normalQuantileAbove(chance: number): number {
  return bisect((z) => normalTail(z) <= chance, -9, 40, 50);
}
