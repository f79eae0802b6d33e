import { InputError } from "../errors.ts";
import type { Dataset } from "../graph/dataset.ts";
import type { Model } from "../methods/index.ts";
import { narrowTask, prepareTask, type Task, type TaskOptions } from "../targets/task.ts";

/** The task that a model of classes was trained on, given its data and its split. */
export function taskOf(model: Model, dataset: Dataset, split: TaskOptions): Task {
  if (model.task === "links") throw new InputError("this audit needs a model of classes; for links, use audit links");
  if (model.settings.secretSplit && !split.splitKey)
    throw new InputError(
      "this model's rows drew their parts in secret; give its run folder, or the options that its run returned",
    );
  if (!model.classes.some((name) => dataset.labels?.classes.includes(name) ?? true))
    throw new InputError(`the data's classes are not the model's ${model.classes.length}; give --label as in training`);
  return narrowTask(prepareTask(dataset, split, model.classes), model.classes);
}
