import { hasClass, type Labels } from "../graph/dataset.ts";
import { denseRows } from "../graph/rows.ts";
import type { Matrix } from "../kernels/matrix.ts";

export interface PartMetrics {
  readonly nodes: number;
  /** From 0 to 1; null for a part with no labelled node. */
  readonly accuracy: number | null;
  /** For a multi-label target, whose `accuracy` counts each node and class as a yes-or-no question. */
  readonly microF1?: number;
  /** For `--task links`, which has no accuracy: the links in the part, and their AUC against as many other pairs. */
  readonly links?: number;
  readonly auc?: number | null;
}

/** `accuracy` is the share of a class's members that are found. */
export interface ClassMetrics extends PartMetrics {
  readonly name: string;
  readonly trainingNodes: number;
  /** The same for a GCN trained without privacy, if asked for. */
  readonly baselineAccuracy?: number | null;
}

/** Read from the true labels without noise, so never for publishing. */
export interface Metrics {
  readonly train: PartMetrics;
  readonly validation: PartMetrics;
  readonly test: PartMetrics;
  /** On the test nodes, commonest class in training first (Appendix F of the DP-GNN paper). */
  readonly classes: readonly ClassMetrics[];
  /** Under local privacy, the same training on random features: what the links and labels give by themselves. */
  readonly control?: Pick<Metrics, "train" | "validation" | "test">;
  /** Set where there were only noisy labels to score against, and the accuracies are corrected for their noise. */
  readonly estimated?: true;
}

/** Labels, and the labelled nodes of each part. */
export interface LabelledParts {
  readonly labels: Labels;
  readonly train: Int32Array;
  readonly validation: Int32Array;
  readonly test: Int32Array;
}

/** `outputs` has a row for every node. `score` is the target's, and `isFound` tells whether a node is put in a class. */
export function measureClasses(
  outputs: Matrix,
  { labels, train, validation, test }: LabelledParts,
  score: (rows: Matrix, labels: Labels, nodes: Int32Array) => PartMetrics,
  isFound: (node: number, index: number) => boolean,
): Metrics {
  const part = (nodes: Int32Array): PartMetrics =>
    nodes.length > 0 ? score(denseRows(outputs, nodes), labels, nodes) : { nodes: 0, accuracy: null };
  const classes = labels.classes.map((name, index): ClassMetrics => {
    const members = (nodes: Int32Array): Int32Array => nodes.filter((node) => hasClass(labels, node, index));
    const tested = members(test);
    const accuracy = tested.length > 0 ? tested.filter((node) => isFound(node, index)).length / tested.length : null;
    return { name, trainingNodes: members(train).length, nodes: tested.length, accuracy };
  });
  classes.sort((a, b) => b.trainingNodes - a.trainingNodes);
  return { train: part(train), validation: part(validation), test: part(test), classes };
}

export function besideBaseline(metrics: Metrics, baseline: Metrics): Metrics {
  const accuracies = new Map(baseline.classes.map(({ name, accuracy }) => [name, accuracy]));
  const classes = metrics.classes.map((row) => ({ ...row, baselineAccuracy: accuracies.get(row.name) ?? null }));
  return { ...metrics, classes };
}
