import type { Claim } from "../accounting/statement.ts";
import { InputError } from "../errors.ts";
import type { Tensor } from "../files/safetensors.ts";
import type { Dataset } from "../graph/dataset.ts";
import { buildGraph, type Graph, neighboursOf } from "../graph/graph.ts";
import { type AnyMatrix, isSparse, type Matrix, zeros } from "../kernels/matrix.ts";
import type { Links } from "../mechanisms/handles.ts";
import { hashPair, hashText } from "../random/hash.ts";

/** All that an edge-private model may know of one graph's links. It is drawn once, and stored with the model. */
export interface LinkRelease {
  /** Three words a node: two from its id and one from its features. They let a later file be matched to the rows. */
  readonly keys: Int32Array;
  /** From `aggregate`: a matrix of noisy sums for each hop. */
  readonly sums: readonly Matrix[];
  /** From `lapgraph` and `edgerand`. */
  readonly links: Graph | null;
}

/** What a model that holds a release promises. `stored` names what it keeps of the links. */
export function releaseClaim({ directed }: Links, stored: string): Claim {
  return {
    neighbours: `Two graphs with the same nodes, features and labels, one of which has one more ${directed ? "directed" : "undirected"} link.`,
    covers: [
      "Any one link, from whoever gets the model.",
      `Any one link, from whoever gets any number of its predictions for this graph: they read ${stored}, and never the true links.`,
    ],
    takenAsPublic: [
      "The nodes and their order, their features and labels, and the split. None of these may have been computed from the links.",
    ],
    doesNotCover: [
      `Features, labels and who is in the graph. The model holds ${stored} and a hash of each node's id and features, and may reveal all three.`,
      "Predictions for another graph. Its links get a release of their own, and a link that it shares with this graph or an earlier one costs ε again.",
      "All of one person's links together: k links are hidden only as well as k × ε allows.",
    ],
  };
}

export function keysTensor(keys: Int32Array): Tensor {
  return { shape: [keys.length / 3, 3], data: keys };
}

export function nodeKeys({ ids }: Dataset, features: AnyMatrix): Int32Array {
  const keys = new Int32Array(3 * ids.length);
  for (const [node, id] of ids.entries())
    keys.set([hashText(id, 1), hashText(id, 2), rowHash(features, node)], 3 * node);
  return keys;
}

/** The same for a dense row and a sparse one, and coarse enough to survive saving the values as text. */
function rowHash(features: AnyMatrix, row: number): number {
  const { cols } = features;
  const sparse = isSparse(features);
  const values = sparse ? features.values : features.data;
  let hash = 0;
  for (
    let at = sparse ? features.offsets[row] : row * cols, end = sparse ? features.offsets[row + 1] : (row + 1) * cols;
    at < end;
    at++
  ) {
    const level = Math.round(64 * (values?.[at] ?? 1));
    if (level !== 0) hash = (hash + hashPair(sparse ? features.indices[at] : at - row * cols, level)) | 0;
  }
  return hash;
}

export interface Match {
  /** Each node's row in the release, or −1. */
  readonly rows: Int32Array;
  /** Whether most nodes were found by id, and whether most of those have kept their features. */
  readonly sameIds: boolean;
  readonly sameFeatures: boolean;
}

/** Ids alone are not enough, since unrelated graphs often share ids such as 0, 1, 2. */
export function matchNodes(release: Pick<LinkRelease, "keys">, keys: Int32Array): Match {
  const idOf = (words: Int32Array, node: number): number => words[3 * node] * 2 ** 21 + (words[3 * node + 1] >>> 11);
  const stored = new Map<number, number>();
  for (let row = 0; row < release.keys.length / 3; row++) stored.set(idOf(release.keys, row), row);
  const rows = new Int32Array(keys.length / 3).map((_, node) => stored.get(idOf(keys, node)) ?? -1);
  const found = rows.filter((row) => row >= 0).length;
  const unchanged = rows.filter((row, node) => row >= 0 && release.keys[3 * row + 2] === keys[3 * node + 2]).length;
  const sameIds = 2 * found > Math.min(rows.length, stored.size);
  return { rows, sameIds, sameFeatures: sameIds && 2 * unchanged > found };
}

/** Reorders a release for the nodes with the given keys. A node that it lacks gets no links. */
export function alignRelease(
  release: LinkRelease,
  keys: Int32Array,
  { rows, sameFeatures }: Match = matchNodes(release, keys),
): LinkRelease {
  if (!sameFeatures)
    throw new InputError("this is not the graph whose links the model holds; releaseLinks draws a release for it");
  if (keys.length === release.keys.length && rows.every((row, node) => row === node)) return { ...release, keys };
  return {
    keys,
    sums: release.sums.map((sums) => alignRows(sums, rows)),
    links: release.links && alignLinks(release.links, rows),
  };
}

function alignRows({ cols, data }: Matrix, rows: Int32Array): Matrix {
  const aligned = zeros(rows.length, cols);
  for (const [node, row] of rows.entries())
    if (row >= 0) aligned.data.set(data.subarray(row * cols, (row + 1) * cols), node * cols);
  return aligned;
}

function alignLinks(links: Graph, rows: Int32Array): Graph {
  const nodeOf = new Int32Array(links.nodes).fill(-1);
  for (const [node, row] of rows.entries()) if (row >= 0) nodeOf[row] = node;
  const sources = new Int32Array(links.neighbours.length);
  const targets = new Int32Array(links.neighbours.length);
  let count = 0;
  for (const [row, node] of nodeOf.entries()) {
    for (const neighbour of node < 0 ? [] : neighboursOf(links, row)) {
      if (nodeOf[neighbour] < 0) continue;
      sources[count] = node;
      targets[count++] = nodeOf[neighbour];
    }
  }
  return buildGraph(rows.length, sources.subarray(0, count), targets.subarray(0, count), links.directed).graph;
}
