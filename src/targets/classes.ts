import type { Labels } from "../graph/dataset.ts";
import { kernels } from "../kernels/index.ts";
import type { Matrix } from "../kernels/matrix.ts";
import type { PartMetrics } from "./metrics.ts";
import { measureClasses } from "./metrics.ts";
import type { NodeTarget } from "./target.ts";
import { logOf } from "./target.ts";

export function likeliestClass({ cols, data }: Matrix, row: number): number {
  let best = 0;
  for (let col = 1; col < cols; col++) if (data[row * cols + col] > data[row * cols + best]) best = col;
  return best;
}

/** Logits become probabilities in place, softened by a temperature. */
export function soften(logits: Matrix, temperature: number): Matrix {
  for (let at = 0; at < logits.data.length; at++) logits.data[at] /= temperature;
  kernels.softmax(logits);
  return logits;
}

/** One class for each node: a softmax, trained by cross-entropy. */
export function oneClass(classes: readonly string[]): NodeTarget {
  const cols = classes.length;
  const score = (outputs: Matrix, { values }: Labels, nodes: Int32Array): PartMetrics => {
    const right = nodes.filter((node, row) => likeliestClass(outputs, row) === values[node]).length;
    return { nodes: nodes.length, accuracy: right / nodes.length };
  };
  return {
    stored: { task: "classify", classes, multiLabel: false },
    outputs: cols,
    questions: 1,
    finish: (logits) => kernels.softmax(logits),
    loss: (labels, nodes) => (logits) => {
      kernels.softmax(logits);
      for (let row = 0; row < nodes.length; row++) {
        const label = labels.values[nodes[row]];
        if (label < 0) logits.data.fill(0, row * cols, (row + 1) * cols);
        else logits.data[row * cols + label] -= 1;
      }
    },
    toLogits: ({ data }) => data.set(data.map(logOf)),
    byQuestion: (logits, rule) => rule(logits),
    score,
    measure: (outputs, parts) =>
      measureClasses(outputs, parts, score, (node, at) => likeliestClass(outputs, node) === at),
    answer: (outputs, row) => classes[likeliestClass(outputs, row)],
    confidence({ data }, { values }, node): number {
      const row = data.subarray(node * cols, (node + 1) * cols);
      return (
        logOf(row[values[node]]) - logOf(row.reduce((sum, each, at) => (at === values[node] ? sum : sum + each), 0))
      );
    },
  };
}
