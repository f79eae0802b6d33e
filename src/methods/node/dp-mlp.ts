import type { PrivacyEvent } from "../../accounting/events.ts";
import { InputError } from "../../errors.ts";
import type { FeatureTransform } from "../../features/transform.ts";
import type { AnyMatrix } from "../../kernels/matrix.ts";
import type { LayerSpec } from "../../nn/architecture.ts";
import { refuseOptions } from "../../options/checks.ts";
import { encoderDecoder, withPrivateStart } from "../architectures.ts";
import { privateFeatures } from "../features.ts";
import type { Lesson } from "../loop.ts";
import type { NodeOptions } from "../options.ts";
import { descendPrivately } from "../private-descent.ts";
import { privateNetwork } from "../private-layers.ts";
import type { Fitted, PrivateRun } from "../run.ts";
import type { Task } from "../task.ts";
import { type DescentOptions, type DescentSettings, mlpSettings } from "./defaults.ts";

export async function trainDpMlp(task: Task, options: NodeOptions, run: PrivateRun): Promise<Fitted> {
  refuseOptions(options, ["hops"], "dp-mlp");
  return (await trainWithoutLinks(task, options, [], run)).fitted;
}

/** A batch of fixed size needs a fixed number of nodes, so there a node is replaced. */
export function nodeChange({ sampling }: DescentOptions): "add-or-remove" | "replace" {
  return sampling === "fixed" ? "replace" : "add-or-remove";
}

/**
 * DP-SGD on each node's own features, leaving room in the budget for the `reserved` releases.
 *
 * Privacy: no link is read, so a node enters its own gradient and no other.
 */
export async function trainWithoutLinks(
  task: Task,
  options: NodeOptions,
  reserved: readonly PrivacyEvent[],
  run: PrivateRun,
): Promise<{ fitted: Fitted; features: AnyMatrix }> {
  refuseOptions(
    options,
    ["model", "maxDegree", "maxOutDegree", "normalisation", "heads"],
    "any node method but dp-gnn",
  );
  const { transform, lesson, settings } = planMlp(task, options, run);
  const { weights, steps } = await descendPrivately(
    lesson,
    { ...settings, influence: { kind: "add-or-remove" }, reserved },
    run,
  );
  const claim = {
    neighbours:
      nodeChange(options) === "replace"
        ? "Two graphs that differ in one node's features, label and links."
        : "Two graphs, one of which has one more node, with its features, label and links.",
    covers: ["Each node's features, label and links, from whoever gets the model. Training reads no link."],
    takenAsPublic: task.takenAsPublic,
    doesNotCover: ["Predictions, each of which reads that node's own features."],
  };
  return {
    fitted: { method: "dp-mlp", transform, network: lesson.network, weights, settings: { ...settings, steps }, claim },
    features: lesson.whole.features,
  };
}

/** All that DP-SGD needs to learn from each row's own features. */
export interface RowPlan {
  readonly transform: FeatureTransform;
  readonly lesson: Lesson;
  readonly settings: DescentSettings;
}

export function planMlp(task: Task, options: DescentOptions, run: PrivateRun): RowPlan {
  const { transform, features } = privateFeatures(task, nodeChange(options), run);
  const settings = mlpSettings(task, options, run);
  const layers =
    options.architecture ?? withPrivateStart(encoderDecoder(settings, task.labels.classes.length), settings);
  return { transform, lesson: rowLesson(task, layers, features), settings };
}

export function rowLesson({ labels, train }: Task, layers: readonly LayerSpec[], features: AnyMatrix): Lesson {
  const network = privateNetwork(layers, features.cols, labels.classes.length);
  if (network.hops > 0) throw new InputError("an architecture that reads neighbours needs the method dp-gnn");
  return { network, whole: { features, hops: [] }, labels, nodes: train };
}
