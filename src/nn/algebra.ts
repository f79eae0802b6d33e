import { range } from "../graph/rows.ts";
import { kernels } from "../kernels/index.ts";
import { type AnyMatrix, type Matrix, type SparseMatrix, zeros } from "../kernels/matrix.ts";

/** a·b */
export function times(a: AnyMatrix, b: Matrix): Matrix {
  const product = zeros(a.rows, b.cols);
  kernels.multiply(product, a, b);
  return product;
}

/** aᵀ·b */
export function transposedTimes(a: AnyMatrix, b: Matrix): Matrix {
  const product = zeros(a.cols, b.cols);
  kernels.multiply(product, a, b, { transposeA: true });
  return product;
}

export function afterHops(hop: SparseMatrix, start: Matrix, hops: number): Matrix {
  let rows = start;
  for (let done = 0; done < hops; done++) rows = times(hop, rows);
  return rows;
}

export function rootMeanSquare({ data }: Matrix): number {
  return Math.sqrt(data.reduce((squares, value) => squares + value * value, 0) / data.length);
}

/**
 * The triangular R for which R·Rᵀ = (xᵀx + λI)⁻¹, by Gram–Schmidt on the inner products. λ is `ridge` times a column's
 * mean squared norm. With a small one, x·R has orthonormal columns.
 */
export function whitener(x: Matrix, ridge: number): Matrix {
  const size = x.cols;
  const gram = transposedTimes(x, x).data;
  const lambda = ridge * x.rows * rootMeanSquare(x) ** 2 || 1;
  const factor = new Float64Array(size * size);
  for (let col = 0; col < size; col++) {
    let remaining = gram[col * size + col] + lambda;
    factor[col * size + col] = 1;
    for (let earlier = 0; earlier < col; earlier++) {
      let overlap = 0;
      for (let row = 0; row <= earlier; row++) overlap += factor[row * size + earlier] * gram[row * size + col];
      for (let row = 0; row <= earlier; row++) factor[row * size + col] -= overlap * factor[row * size + earlier];
      remaining -= overlap * overlap;
    }
    // Rounding can leave less than λ of a column that depends on the others.
    const norm = Math.sqrt(Math.max(remaining, lambda));
    for (let row = 0; row <= col; row++) factor[row * size + col] /= norm;
  }
  return { rows: size, cols: size, data: Float32Array.from(factor) };
}

/** Takes their mean from some rows, and returns it. */
export function takeMean(matrix: Matrix, rows: Int32Array): Float32Array {
  const { cols, data } = matrix;
  const sums = new Float64Array(cols);
  for (const row of rows) for (let col = 0; col < cols; col++) sums[col] += data[row * cols + col];
  const mean = Float32Array.from(sums, (sum) => sum / rows.length);
  subtract(matrix, rows, mean);
  return mean;
}

export function subtract({ cols, data }: Matrix, rows: Int32Array, vector: Float32Array): void {
  for (const row of rows) for (let col = 0; col < cols; col++) data[row * cols + col] -= vector[col];
}

export interface Scaling {
  readonly mean: ArrayLike<number>;
  readonly scales: ArrayLike<number>;
}

/** Gives the columns from `first` on a mean of 0 and about this `deviation`. One that hardly varies stays small. */
export function standardise(matrix: Matrix, first: number, deviation: number): Scaling {
  const { rows, cols, data } = matrix;
  const mean = takeMean({ ...matrix, data: data.slice() }, range(rows)).fill(0, 0, first);
  const squares = new Float64Array(cols);
  for (const [at, value] of data.entries()) squares[at % cols] += (value - mean[at % cols]) ** 2;
  const scales = squares.map((sum) => deviation / Math.sqrt(sum / rows + 0.01)).fill(1, 0, first);
  for (const [at, value] of data.entries()) data[at] = (value - mean[at % cols]) * scales[at % cols];
  return { mean, scales };
}
