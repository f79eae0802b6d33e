import { Predictor } from "../engine/predictor.ts";
import { InputError } from "../errors.ts";
import type { NodeFeatures } from "../features/node-features.ts";
import type { Dataset } from "../graph/dataset.ts";
import type { Matrix } from "../kernels/matrix.ts";
import type { Model } from "../methods/index.ts";
import type { Prediction, Query } from "./contract.ts";
import { HttpError } from "./http.ts";
import type { Settings } from "./options.ts";
import { presenterFor } from "./presenter.ts";

export interface Question {
  /** The ids asked about, each once. */
  readonly asked: readonly string[];
  /** Those, and the ids whose features are changed. */
  readonly touched: readonly string[];
  answer(): Prediction[];
}

/** Gives a function that finds a query's nodes, and leaves the work of answering until the query is admitted. */
export function questionReader(model: Model, dataset: Dataset, settings: Settings): (query: Query) => Question {
  const predictor = new Predictor(model, dataset);
  const { present } = presenterFor(model, settings);
  const positions = new Map(dataset.ids.map((id: string, node: number): [string, number] => [id, node]));
  const nodeOf = (id: string): number => {
    const node = positions.get(id);
    if (node === undefined) throw new HttpError(404, `there is no node ${JSON.stringify(id)}`);
    return node;
  };

  return ({ nodes, features = {} }: Query): Question => {
    const ids = nodes.map(String);
    const asked = [...new Set(ids)];
    const touched = [...new Set([...asked, ...Object.keys(features)])];
    if (Math.max(ids.length, touched.length) > settings.maxNodes)
      throw new HttpError(413, `a query may name at most ${settings.maxNodes} nodes; send fewer at a time`);
    const rows = Int32Array.from(asked, nodeOf);
    const changes = new Map<number, NodeFeatures>();
    for (const [id, change] of Object.entries(features)) changes.set(nodeOf(id), change);
    const answer = (): Prediction[] => {
      const predictions = present(logitsOf(predictor, rows, changes));
      const byId = new Map(asked.map((id: string, row: number): [string, Prediction] => [id, predictions[row]]));
      return ids.map((id: string): Prediction => byId.get(id) as Prediction);
    };
    return { asked, touched, answer };
  };
}

function logitsOf(predictor: Predictor, nodes: Int32Array, changes: ReadonlyMap<number, NodeFeatures>): Matrix {
  try {
    return predictor.logits(nodes, changes);
  } catch (error) {
    throw error instanceof InputError ? new HttpError(400, error.message) : error;
  }
}
