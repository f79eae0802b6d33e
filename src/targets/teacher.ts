import { lookUp, thinOut } from "../graph/rows.ts";
import type { Matrix } from "../kernels/matrix.ts";
import type { Loss } from "../nn/network.ts";
import type { Task } from "./task.ts";

/** What ordinary training learns from, and how it is marked. */
export interface Teacher {
  readonly train: Int32Array;
  readonly validation: Int32Array;
  /** For a row of logits for each of these positions in `train`. */
  loss(examples: Int32Array): Loss;
  /** The logits of a constant guess, to start from. */
  readonly prior: Float32Array;
  /** The factor by which noise in the labels shrinks the gradient. */
  readonly attenuation: number;
  /** Rates the validation nodes' logits, which it may overwrite. Higher is better. */
  score(logits: Matrix): number;
}

/** Enough to rank weights; more would cost more than the training. */
const MOST_VALIDATION = 32_768;

export function teacherOf({
  target,
  labels,
  train,
  validation: all,
}: Pick<Task, "target" | "labels" | "train" | "validation">): Teacher {
  const validation = thinOut(all, MOST_VALIDATION);
  return {
    train,
    validation,
    loss: (examples) => target.loss(labels, lookUp(train, examples)),
    prior: target.guess(labels, train).logits,
    attenuation: 1,
    // The Brier score, since accuracy on a small validation set is mostly luck. The loss leaves probability − target.
    score(errors): number {
      target.loss(labels, validation)(errors);
      return -errors.data.reduce((squares, error) => squares + error * error, 0);
    },
  };
}
