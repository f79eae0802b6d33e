import type { AnyMatrix, Matrix } from "../../kernels/matrix.ts";
import { zeros } from "../../kernels/matrix.ts";
import { logitsAlone } from "../../nn/stage.ts";
import type { LabelledParts } from "../../targets/metrics.ts";
import type { NodeTarget } from "../../targets/target.ts";
import type { Context } from "./context.ts";
import { contextInputs, withContext } from "./context.ts";
import { messagesFrom, stageInputs, surprises } from "./messages.ts";

/** What nodes send, and what a later stage makes of the sums. Training, predicting and a new release all go through it. */
export class Exchange {
  readonly #target: NodeTarget;
  readonly #context: Context | undefined;
  readonly #deviation: number;

  constructor(target: NodeTarget, context: Context | undefined, deviation: number) {
    this.#target = target;
    this.#context = context;
    this.#deviation = deviation;
  }

  /** The summary of each row of `features`, which has no columns without a context. */
  summaries(features: AnyMatrix): Matrix {
    return this.#context ? logitsAlone(this.#context.summary, features) : zeros(features.rows, 0);
  }

  /** `known` nodes send their labels. */
  messages(logits: Matrix, summaries: Matrix, known?: LabelledParts): Matrix {
    const beliefs =
      this.#target.stored.task === "regress"
        ? surprises(logits, this.#target, known)
        : messagesFrom(logits, this.#target, known);
    return this.#context ? withContext(beliefs, summaries, this.#context) : beliefs;
  }

  inputs(own: Matrix, summaries: Matrix, sums: readonly Matrix[]): Matrix {
    const context = this.#context;
    if (!context) return stageInputs(own, sums, this.#deviation);
    const heard = stageInputs(
      own,
      sums.map((hop) => sideBySide([hop], own.cols)),
      this.#deviation,
    );
    return sideBySide([heard, ...sums.map((hop) => contextInputs(summaries, hop, context, this.#deviation))]);
  }
}

/** Joins matrices of the same rows, and keeps the first `cols` columns. */
function sideBySide(parts: readonly Matrix[], cols: number = parts.reduce((sum, part) => sum + part.cols, 0)): Matrix {
  const out = zeros(parts[0].rows, cols);
  let first = 0;
  for (const part of parts) {
    const width = Math.min(part.cols, cols - first);
    for (let row = 0; row < out.rows; row++)
      out.data.set(part.data.subarray(row * part.cols, row * part.cols + width), row * cols + first);
    first += width;
  }
  return out;
}
