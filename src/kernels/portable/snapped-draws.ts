import type { Strips } from "../kernels.ts";

/** The middle of the cell of width `grid` that holds `value`. */
export const snap = (value: number, grid: number): number => (Math.floor(value / grid) + 0.5) * grid;

export function snapWithDraws(
  out: Float32Array,
  leftOver: Int32Array,
  sums: Float64Array,
  words: Int32Array,
  { steps, limits }: Strips,
  grid: number,
): void {
  let count = 0;
  for (let at = 0; at < out.length; at++) {
    const strip = words[at] & 255;
    const place = (words[at] >> 7) | 1;
    out[at] = snap(sums[at] + place * steps[strip], grid);
    if (Math.abs(place) >= limits[strip]) leftOver[count++] = at;
  }
  leftOver[count] = -1;
}
