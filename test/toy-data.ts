import { buildGraph, emptyGraph } from "../src/graph/graph.ts";
import { addGaussian } from "../src/random/gaussian.ts";
import { Keyring, newKey } from "../src/random/keyring.ts";

export const seeded = (seed) => new Keyring(newKey(seed)).stream("test");

export function gaussianMatrix(rows, cols, random, deviation = 1) {
  const data = new Float32Array(rows * cols);
  addGaussian(data, deviation, random);
  return { rows, cols, data };
}

/** The positive entries of a dense matrix. */
export function sparsify({ rows, cols, data }) {
  const kept = [...data.keys()].filter((at) => data[at] > 0);
  return {
    rows,
    cols,
    offsets: Int32Array.from({ length: rows + 1 }, (_, row) => kept.filter((at) => at < row * cols).length),
    indices: Int32Array.from(kept, (at) => at % cols),
    values: Float32Array.from(kept, (at) => data[at]),
  };
}

/** Low-numbered nodes are hubs. */
export function randomGraph(nodes, links, random, directed = false) {
  const sources = Array.from({ length: links }, () => random.below(nodes));
  const targets = sources.map(() => random.below(1 + random.below(nodes)));
  return buildGraph(nodes, sources, targets, directed).graph;
}

/** Three classes, which a node's own features hint at and which a share `homophily` of its links stay within. */
export function toyDataset({ nodes = 600, width = 70, signal = 1.5, homophily = 0.8, links = 4, seed = 1 } = {}) {
  const random = seeded(seed);
  const values = Int32Array.from({ length: nodes }, (_, node) => node % 3);
  const vectors = gaussianMatrix(nodes, width, random);
  for (let node = 0; node < nodes; node++) vectors.data[node * width + values[node]] += signal;
  const sources = Array.from({ length: links * nodes }, (_, at) => at % nodes);
  const targets = sources.map((node) => {
    const shift = random.uniform() < homophily ? 0 : 1 + random.below(2);
    return 3 * random.below(Math.floor(nodes / 3)) + ((node + shift) % 3);
  });
  return {
    ids: Array.from({ length: nodes }, (_, node) => `person-${node}`),
    graph: buildGraph(nodes, sources, targets, false).graph,
    columns: [],
    vectors,
    labels: { classes: ["a", "b", "c"], multiLabel: false, values },
    split: null,
    notes: [],
  };
}

/** 8 × 8 images of noise with one bright line, across or down. */
export function toyImages(count = 400, seed = 1) {
  const SIDE = 8;
  const random = seeded(seed);
  const values = Int32Array.from({ length: count }, (_, at) => at % 2);
  const data = new Float32Array(count * SIDE * SIDE).map(() => random.below(60));
  for (const [image, down] of values.entries()) {
    const place = random.below(SIDE);
    for (let at = 0; at < SIDE; at++) data[image * SIDE * SIDE + (down ? at * SIDE + place : place * SIDE + at)] = 255;
  }
  return {
    ids: Array.from(values, (_, at) => `image-${at}`),
    graph: emptyGraph(count),
    columns: [],
    vectors: { rows: count, cols: SIDE * SIDE, data },
    image: { height: SIDE, width: SIDE, channels: 1 },
    labels: { classes: ["across", "down"], multiLabel: false, values },
    split: null,
    notes: [],
  };
}

export function mean(values, of = (value, _at) => value) {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += of(values[at], at);
  return total / values.length;
}

export const norm = (values) => Math.sqrt(values.length * mean(values, (value) => value * value));
export const distance = (first, second) => norm(Float64Array.from(first).map((value, at) => value - second[at]));
