import type { Release } from "../accounting/spending.ts";
import type { Graph } from "../graph/graph.ts";
import { type Matrix, zeros } from "../kernels/matrix.ts";
import { addGaussian } from "../random/gaussian.ts";
import type { Random } from "../random/random.ts";
import { charge } from "./books.ts";
import type { Links } from "./handles.ts";
import { countGrid } from "./noisy-counts.ts";
import { unlock } from "./vault.ts";

/** Messages, sums and noise are all whole multiples of one over this. */
const GRID = 1024;

/** An undirected link adds a message to two rows, a directed one to one. */
export function linkSensitivity({ directed }: Pick<Links, "directed">): number {
  return directed ? 1 : Math.SQRT2;
}

/**
 * Releases each node's sum of its neighbours' messages.
 *
 * Privacy: messages are clipped to norm 1, so one link moves the sums by at most `linkSensitivity`. The sums are exact
 * on a grid, and the noisy sums are rounded to it, or to a coarser one under large noise, so no low-order bit depends
 * on the links. Whoever holds only the handle can have made `messages` from the links only through earlier
 * releases.
 */
export function noisyNeighbourSums(links: Links, messages: Matrix, noise: number, hop: number): Matrix {
  const { graph, books } = unlock(links);
  return charge(books, `hop ${hop}`, (random) => sumWithNoise(graph, messages, noise, random));
}

function sumWithNoise(graph: Graph, messages: Matrix, noise: number, random: Random): Release<Matrix> {
  const { rows, cols } = messages;
  const units = toGrid(messages);
  const sums = zeros(rows, cols);
  const deviation = noise * linkSensitivity(graph) * GRID;
  addGaussian(sums.data, deviation, random);
  const step = countGrid(deviation);
  const exact = new Float64Array(cols);
  for (let node = 0; node < rows; node++) {
    exact.fill(0);
    for (let link = graph.offsets[node]; link < graph.offsets[node + 1]; link++) {
      const start = graph.neighbours[link] * cols;
      for (let col = 0; col < cols; col++) exact[col] += units[start + col];
    }
    for (let col = 0, at = node * cols; col < cols; col++, at++)
      sums.data[at] = (step * Math.round((exact[col] + sums.data[at]) / step)) / GRID;
  }
  return { value: sums, event: { kind: "gaussian", noise } };
}

/** Storing in an integer array rounds towards zero, which keeps the norm within 1, and turns NaN into 0. */
function toGrid({ cols, data }: Matrix): Int16Array {
  const units = new Int16Array(data.length);
  for (let start = 0; start < data.length; start += cols) {
    let squares = 0;
    for (let at = start; at < start + cols; at++) squares += data[at] * data[at];
    const scale = GRID / Math.max(1, Math.sqrt(squares));
    for (let at = start; at < start + cols; at++) units[at] = data[at] * scale;
  }
  return units;
}
