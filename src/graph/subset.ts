import { InputError } from "../errors.ts";
import type { Column, Dataset, Labels } from "./dataset.ts";
import { type Graph, neighboursOf } from "./graph.ts";
import { lookUp, range, selectRows } from "./rows.ts";

/** Keeps only the nodes in classes with at least `minimum` members, and the links among them. */
export function keepLargeClasses(dataset: Dataset, labels: Labels, minimum: number): Dataset {
  if (labels.multiLabel) throw new InputError("--min-class-size needs one class per node, and these have several");
  const sizes = new Int32Array(labels.classes.length);
  for (const value of labels.values) if (value >= 0) sizes[value]++;
  const classes = labels.classes.filter((_: string, index: number): boolean => sizes[index] >= minimum);
  if (classes.length < 2) {
    throw new InputError(
      `--min-class-size ${minimum} leaves ${classes.length} of the classes; two are needed, so lower it`,
    );
  }
  const renumbered = labels.classes.map((name: string): number => classes.indexOf(name));
  const values = labels.values.map((value: number): number => renumbered[value] ?? -1);
  const kept = range(values.length).filter((node: number): boolean => values[node] >= 0);
  return pickNodes({ ...dataset, labels: { classes, multiLabel: false, values } }, kept);
}

/** Only the `kept` nodes, which are ascending, and the links among them. */
export function pickNodes(dataset: Dataset, kept: Int32Array): Dataset {
  return {
    ids: Array.from(kept, (node: number): string => dataset.ids[node]),
    graph: subgraph(dataset.graph, kept),
    columns: dataset.columns.map((column: Column): Column => pickColumn(column, kept)),
    vectors: dataset.vectors && selectRows(dataset.vectors, kept),
    image: dataset.image,
    labels: dataset.labels && pickLabels(dataset.labels, kept),
    split: dataset.split && Uint8Array.from(pick(dataset.split, kept)),
    notes: dataset.notes,
  };
}

/** The links for which `keep` holds. On an undirected graph it must be symmetric. */
export function keepLinks(graph: Graph, keep: (source: number, target: number) => boolean): Graph {
  const offsets = new Int32Array(graph.nodes + 1);
  const neighbours = new Int32Array(graph.neighbours.length);
  let count = 0;
  for (let node = 0; node < graph.nodes; node++) {
    for (const neighbour of neighboursOf(graph, node)) if (keep(node, neighbour)) neighbours[count++] = neighbour;
    offsets[node + 1] = count;
  }
  return { ...graph, offsets, neighbours: neighbours.slice(0, count) };
}

/** The links among `nodes`, which are ascending and become 0, 1, 2, …. */
export function subgraph(graph: Graph, nodes: Int32Array): Graph {
  const position = new Int32Array(graph.nodes).fill(-1);
  for (const [at, node] of nodes.entries()) position[node] = at;
  const { offsets, neighbours, directed } = keepLinks(
    graph,
    (source, target) => position[source] >= 0 && position[target] >= 0,
  );
  const starts = Int32Array.from({ length: nodes.length + 1 }, (_, at) => offsets[nodes[at] ?? graph.nodes]);
  return { nodes: nodes.length, directed, offsets: starts, neighbours: lookUp(position, neighbours) };
}

export function pickLabels(labels: Labels, nodes: Int32Array): Labels {
  const width = labels.multiLabel ? labels.classes.length : 1;
  const values = new Int32Array(nodes.length * width).map(
    (_, at) => labels.values[nodes[Math.floor(at / width)] * width + (at % width)],
  );
  return { ...labels, values };
}

function pick(values: ArrayLike<number>, nodes: Int32Array): Float64Array {
  return Float64Array.from(nodes, (node: number): number => values[node]);
}

function pickColumn(column: Column, nodes: Int32Array): Column {
  if (column.kind === "category") {
    // Its own list of names, so that it keeps none that only other nodes have.
    const codes = lookUp(column.codes, nodes);
    const used = new Set(codes);
    return { ...column, codes, levels: column.levels.map((level, code) => (used.has(code) ? level : "")) };
  }
  return { ...column, values: pick(column.values, nodes) };
}
