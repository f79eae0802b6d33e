import type { PrivacyStatement } from "../accounting/statement.ts";
import { predict } from "../engine/predict.ts";
import { widenFor } from "../engine/scoring.ts";
import { degree } from "../graph/graph.ts";
import { denseRows } from "../graph/rows.ts";
import type { Model } from "../methods/index.ts";
import type { Metrics, PartMetrics } from "../targets/metrics.ts";
import type { Task } from "../targets/task.ts";
import type { Slice } from "./comparison.ts";

/** What is kept of one run. */
export interface Trial {
  readonly metrics: Metrics;
  readonly privacy: PrivacyStatement;
  readonly degrees: readonly Slice[];
}

/** Each range of degrees starts at one of these. */
const DEGREES = [0, 1, 3, 6, 11, 31, 101];

export function headline({ microF1, accuracy }: PartMetrics): number {
  return microF1 ?? accuracy ?? Number.NaN;
}

/** `task` is from `scoringTask`. */
export function byDegree(model: Model, task: Task): Slice[] {
  const { dataset, target, labels, test } = task;
  const probabilities = widenFor(task, predict(model, dataset).probabilities);
  return DEGREES.map((least, at) => {
    const most = (DEGREES[at + 1] ?? Infinity) - 1;
    const nodes = test.filter((node) => degree(dataset.graph, node) >= least && degree(dataset.graph, node) <= most);
    const name = most === Infinity ? `over ${least - 1}` : most === least ? `${least}` : `${least} to ${most}`;
    const accuracy = nodes.length > 0 ? headline(target.score(denseRows(probabilities, nodes), labels, nodes)) : null;
    return { name, nodes: nodes.length, accuracy };
  });
}

/** Joins the repeats' slices by name, in the first repeat's order. */
export function pool(repeats: readonly (readonly Slice[])[]): Slice[] {
  const totals = new Map<string, { nodes: number; right: number }>();
  for (const { name, nodes, accuracy } of repeats.flat()) {
    const earlier = totals.get(name) ?? { nodes: 0, right: 0 };
    totals.set(name, { nodes: earlier.nodes + nodes, right: earlier.right + nodes * (accuracy ?? 0) });
  }
  return Array.from(totals, ([name, { nodes, right }]) => ({
    name,
    nodes: nodes / repeats.length,
    accuracy: nodes > 0 ? right / nodes : null,
  }));
}
