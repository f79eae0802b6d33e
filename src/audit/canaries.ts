import { type Dataset, type ImageShape, Part } from "../graph/dataset.ts";
import { buildGraph, neighboursOf } from "../graph/graph.ts";
import { range } from "../graph/rows.ts";
import { type AnyMatrix, isSparse, type Matrix, type SparseMatrix, toDense, zeros } from "../kernels/matrix.ts";
import type { Random } from "../random/random.ts";
import type { Task } from "../targets/task.ts";

/** A made-up training node. */
export interface Planted {
  /** Its row in the canaries' features, or null for a node with no features. */
  readonly row: number | null;
  readonly label: number;
  /** The planted node that it links to. */
  readonly follows?: number;
}

/** Row r is 1 in column `first` + r, which no other node uses. */
export function freshColumns(rows: number, first: number, cols: number): SparseMatrix {
  return { rows, cols, offsets: range(rows + 1), indices: range(rows).map((row) => first + row), values: null };
}

const BLOCK = 4;

/** Black and white blocks at random: unlike any real image, and coarse enough to survive pooling. */
export function blockImages(rows: number, { height, width, channels }: ImageShape, random: Random): Matrix {
  const images = zeros(rows, height * width * channels);
  const across = Math.ceil(width / BLOCK);
  for (let row = 0, at = 0; row < rows; row++) {
    const blocks = Array.from({ length: Math.ceil(height / BLOCK) * across }, () => random.uint32());
    for (let pixel = 0; pixel < height * width; pixel++) {
      const bits = blocks[Math.floor(pixel / width / BLOCK) * across + Math.floor((pixel % width) / BLOCK)];
      for (let channel = 0; channel < channels; channel++) images.data[at++] = 255 * ((bits >>> channel) & 1);
    }
  }
  return images;
}

/**
 * The task's nodes, with `own` for features, and then the planted ones. As many real nodes leave the training part as
 * are planted, since its size is public and sets the sampling rate.
 */
export function plant(task: Task, own: AnyMatrix, canaries: AnyMatrix, planted: readonly Planted[]): Dataset {
  const { dataset, labels, train, validation } = task;
  const real = dataset.ids.length;
  const nodes = real + planted.length;
  const split = new Uint8Array(nodes).fill(Part.train, real);
  for (const node of train.subarray(planted.length)) split[node] = Part.train;
  for (const node of validation) split[node] = Part.validation;

  const width = labels.multiLabel ? labels.classes.length : 1;
  const values = new Int32Array(nodes * width);
  values.set(labels.values);
  const sources: number[] = [];
  const targets: number[] = [];
  const link = (source: number, target: number): void => {
    sources.push(source);
    targets.push(target);
  };
  for (let node = 0; node < real; node++) for (const other of neighboursOf(dataset.graph, node)) link(node, other);
  for (const [at, { label, follows }] of planted.entries()) {
    if (labels.multiLabel) values[(real + at) * width + label] = 1;
    else values[real + at] = label;
    if (follows !== undefined) link(real + at, real + follows);
  }
  return {
    ...dataset,
    ids: [...dataset.ids, ...planted.map((_, at) => `canary ${at}`)],
    graph: buildGraph(nodes, sources, targets, dataset.graph.directed).graph,
    columns: [],
    vectors: isSparse(canaries) ? stackSparse(own, canaries, planted) : stackDense(toDense(own), canaries, planted),
    labels: { ...labels, values },
    origin: { classes: labels.classes },
    split,
  };
}

function stackDense(own: Matrix, { cols, data }: Matrix, planted: readonly Planted[]): Matrix {
  const stacked = zeros(own.rows + planted.length, cols);
  stacked.data.set(own.data);
  for (const [at, { row }] of planted.entries())
    if (row !== null) stacked.data.set(data.subarray(row * cols, (row + 1) * cols), (own.rows + at) * cols);
  return stacked;
}

/** `canaries` has one entry a row. */
function stackSparse(own: AnyMatrix, canaries: SparseMatrix, planted: readonly Planted[]): SparseMatrix {
  const rows = own.rows + planted.length;
  const offsets = new Int32Array(rows + 1);
  offsets.set(isSparse(own) ? own.offsets : range(own.rows + 1).map((row) => row * own.cols));
  const first = offsets[own.rows];
  const fresh = planted.flatMap(({ row }) => (row === null ? [] : canaries.indices[row]));
  for (const [at, { row }] of planted.entries())
    offsets[own.rows + at + 1] = offsets[own.rows + at] + Number(row !== null);

  const indices = new Int32Array(offsets[rows]);
  indices.set(isSparse(own) ? own.indices.subarray(0, first) : range(first).map((at) => at % own.cols));
  indices.set(fresh, first);
  const values = new Float32Array(indices.length).fill(1);
  values.set((isSparse(own) ? own.values : own.data)?.subarray(0, first) ?? []);
  return { rows, cols: canaries.cols, offsets, indices, values };
}
