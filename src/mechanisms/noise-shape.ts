import type { LayerSpan } from "../nn/network.ts";
import { addGaussian } from "../random/gaussian.ts";
import type { Random } from "../random/random.ts";

/**
 * One layer's share of a noise shape. Entry (i, j) of its weights has the scale sᵢⱼ = 1/(rows[i]·cols[j]); the biases,
 * which follow them, have no row factor. Factors by row and column keep the norm of an outer product cheap.
 */
export interface LayerShape {
  /** Where the layer's entries begin in the whole gradient. */
  readonly start: number;
  readonly rows: Float32Array;
  readonly cols: Float32Array;
}

/** Covers the whole gradient. */
export type NoiseShape = readonly LayerShape[];

export function coversLayers(shape: NoiseShape, layers: readonly LayerSpan[]): boolean {
  const fits = ({ start, rows, cols }: LayerShape, at: number): boolean =>
    start === layers[at].start &&
    cols.length === layers[at].cols &&
    start + (rows.length + 1) * cols.length === layers[at].end;
  const isScale = (factor: number): boolean => factor > 1e-6 && factor < 1e6;
  return (
    shape.length === layers.length &&
    shape.every((each, at) => fits(each, at) && each.rows.every(isScale) && each.cols.every(isScale))
  );
}

/** Adds noise of deviation·sᵢⱼ to one layer's entries. */
export function addShapedGaussian(
  whole: Float32Array,
  { start, rows, cols }: LayerShape,
  deviation: number,
  random: Random,
): void {
  const draws = new Float32Array((rows.length + 1) * cols.length);
  addGaussian(draws, deviation, random);
  for (let row = 0, at = 0; row <= rows.length; row++) {
    const factor = row < rows.length ? rows[row] : 1;
    for (let col = 0; col < cols.length; col++, at++) whole[start + at] += draws[at] / (factor * cols[col]);
  }
}
