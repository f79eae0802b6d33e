import { InputError } from "../errors.ts";
import type { Dataset } from "../graph/dataset.ts";
import { datasetFromArrays, type GraphArrays } from "./from-arrays.ts";

/** The part of a graphology graph that is read, so that graphology need not be a dependency. */
export interface GraphologyGraph {
  nodes(): string[];
  getNodeAttributes(node: string): object;
  edgeEntries(): Iterable<{ source: string; target: string; undirected: boolean }>;
}

export interface GraphologyOptions {
  /** The attributes with the class (default `label`), the feature vector (`features`) and the part (`split`). */
  readonly label?: string;
  readonly features?: string;
  readonly split?: string;
  /** Attributes to leave out, such as a drawing's `x`, `y` and `color`. All others become columns. */
  readonly exclude?: readonly string[];
  /** Keep the direction of directed edges. An undirected one then runs both ways. */
  readonly directed?: boolean;
}

export function datasetFromGraphology(graph: GraphologyGraph, options: GraphologyOptions = {}): Dataset {
  const { label = "label", features = "features", split = "split", exclude = [], directed = false } = options;
  // Sorted, because adding an edge can add its nodes, and their order would then give links away.
  const ids = graph.nodes().sort();
  const rows = ids.map((id) => new Map(Object.entries(graph.getNodeAttributes(id))));
  const names = new Set(rows.flatMap((row) => [...row.keys()]));
  const absent = [options.label, options.features, options.split, ...exclude].find((name) => name && !names.has(name));
  if (absent) throw new InputError(`no node has the attribute "${absent}"; they have ${[...names].join(", ")}`);
  for (const name of exclude) names.delete(name);

  const column = (name: string): never[] => rows.map((row) => row.get(name) as never); // datasetFromArrays checks them.
  const take = (name: string): never[] | undefined => (names.delete(name) ? column(name) : undefined);
  const roles: GraphArrays = { labels: take(label), features: take(features), split: take(split) };
  const edges: [string, string][] = [];
  for (const { source, target, undirected } of graph.edgeEntries()) {
    edges.push([source, target]);
    if (directed && undirected) edges.push([target, source]);
  }
  const columns = Object.fromEntries([...names].map((name) => [name, column(name)]));
  return datasetFromArrays({ ...roles, ids, edges, directed, columns });
}
