import { isDeepStrictEqual } from "node:util";
import { InputError } from "../errors.ts";
import type { Dataset } from "../graph/dataset.ts";
import type { Model } from "../methods/index.ts";
import { prepareTask, type Task, type TaskOptions } from "../targets/task.ts";

/** The task that a model of classes was trained on, given its data and its split. */
export function taskOf(model: Model, dataset: Dataset, split: TaskOptions): Task {
  if (model.task === "links") throw new InputError("this audit needs a model of classes; for links, use audit links");
  const task = prepareTask(dataset, split);
  const { classes } = task.labels;
  if (!isDeepStrictEqual([...classes], [...model.classes])) {
    throw new InputError(
      `the data's ${classes.length} classes are not the model's ${model.classes.length}; give --label and --min-class-size as in training`,
    );
  }
  return task;
}
