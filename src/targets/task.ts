import { z } from "zod";
import { InputError } from "../errors.ts";
import { type Dataset, type Labels, Part } from "../graph/dataset.ts";
import { nodesIn, parseShares, randomSplit } from "../graph/split.ts";
import { keepLargeClasses, keepLinks } from "../graph/subset.ts";
import type { OptionsOf } from "../options/checks.ts";
import { options, whole } from "../options/checks.ts";
import { oneClass } from "./classes.ts";
import type { LabelledParts } from "./metrics.ts";
import { severalLabels } from "./several-labels.ts";
import type { NodeTarget, StoredTarget } from "./target.ts";

/** A data set made ready for learning an answer for each node. */
export interface Task extends LabelledParts {
  readonly dataset: Dataset;
  readonly target: NodeTarget;
}

export const TASK_OPTIONS = options("Choosing the nodes:", {
  split: [
    z.string("must be written like 75/10/15"),
    "train/validation/test in percent (default: the data's own, else 75/10/15)",
  ],
  splitSeed: [whole(0, 2 ** 32 - 1), "which random split; public"],
  disjoint: [z.boolean(), "cut the links between training, validation and test nodes"],
  minClassSize: [whole(1, 2 ** 31), "keep only nodes in classes this large"],
});

export type TaskOptions = OptionsOf<typeof TASK_OPTIONS>;

export function taskOptions({ split, splitSeed, minClassSize, disjoint }: TaskOptions): TaskOptions {
  return { split, splitSeed, minClassSize, disjoint };
}

const DEFAULT_SPLIT = "75/10/15";

export function targetOf({ classes, multiLabel }: Pick<StoredTarget, "classes" | "multiLabel">): NodeTarget {
  return (multiLabel ? severalLabels : oneClass)(classes);
}

export function prepareTask(given: Dataset, options: TaskOptions): Task {
  const { minClassSize, splitSeed } = options;
  const dataset = inLargeClasses(given, minClassSize);
  const labels = labelsOf(dataset);
  const ownSplit = options.split === undefined ? dataset.split : null;
  const split = ownSplit ?? randomSplit(dataset.ids, parseShares(options.split ?? DEFAULT_SPLIT), splitSeed ?? 0);
  const train = nodesIn(split, Part.train, labels);
  if (train.length === 0) {
    throw new InputError(
      `no labelled node is in the training part; ${ownSplit ? "make a new split with --split" : "add labelled nodes"}`,
    );
  }
  return {
    dataset: options.disjoint
      ? { ...dataset, graph: keepLinks(dataset.graph, (a, b) => split[a] === split[b]) }
      : dataset,
    labels,
    train,
    validation: nodesIn(split, Part.validation, labels),
    test: nodesIn(split, Part.test, labels),
    target: targetOf(labels),
  };
}

/** What `--min-class-size` leaves of a data set. */
export function inLargeClasses(dataset: Dataset, minClassSize: number | undefined): Dataset {
  return minClassSize ? keepLargeClasses(dataset, labelsOf(dataset), minClassSize) : dataset;
}

function labelsOf({ labels }: Dataset): Labels {
  if (!labels) throw new InputError("the data has no labels to learn from; name their column with --label");
  if (labels.classes.length < 2) {
    throw new InputError(
      `learning needs at least two classes, and the labels have ${labels.classes.length}; check --label`,
    );
  }
  return labels;
}
