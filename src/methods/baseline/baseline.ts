import type { Claim } from "../../accounting/statement.ts";
import { boundDegree } from "../../graph/bound-degree.ts";
import { range } from "../../graph/rows.ts";
import { Network } from "../../nn/network.ts";
import { refuseOptions } from "../../options/checks.ts";
import { type Design, encoderDecoder, stackedGcn } from "../architectures.ts";
import { openFeatures } from "../features.ts";
import type { LinkTask } from "../links/link-task.ts";
import { trainAutoEncoder } from "../links/vgae.ts";
import { descendOpenly, openSchedule } from "../open-descent.ts";
import type { BaselineOptions } from "../options.ts";
import { trainOpenCnn } from "../record/open-cnn.ts";
import type { Fitted, Run } from "../run.ts";
import type { Task } from "../task.ts";

const NO_CLAIM: Claim = {
  neighbours: null,
  covers: [],
  takenAsPublic: [],
  doesNotCover: [
    "Anything. The model was trained without privacy, and may reveal any node's features, label or links.",
  ],
};

/** A model with no privacy, to show what privacy costs. */
export async function trainBaseline(task: Task, options: Omit<BaselineOptions, "protect">, run: Run): Promise<Fitted> {
  const { model } = options;
  if (model === "cnn") {
    refuseOptions(
      options,
      ["preset", "maxDegree", "encoderLayers", "normalisation", "heads", "layers", "dropout"],
      "--model cnn",
    );
    return { ...(await trainOpenCnn(task, options, run)), claim: NO_CLAIM };
  }
  refuseOptions(options, ["convolutions"], "any model but cnn");
  const { dataset, labels, train, validation } = task;
  const { maxDegree } = options;
  const { transform, features } = openFeatures(task);
  // Asking for an encoder or a decoder asks for the DP-GNN paper's form, which has one hop.
  const paperForm = (options.encoderLayers ?? options.decoderLayers) !== undefined;
  if (model === "mlp") refuseOptions(options, paperForm ? ["maxDegree", "layers"] : ["maxDegree"], "this MLP");
  const design = designFor(model ?? "gcn", options, paperForm);
  const layers = (design.model === "gcn" && !paperForm ? stackedGcn : encoderDecoder)(design, labels.classes.length);
  const network = new Network(layers, features.cols);

  if (dataset.graph.directed)
    refuseOptions(options, maxDegree ? ["preset", "maxDegree"] : [], "a baseline on a directed graph");
  const graph = maxDegree
    ? boundDegree(dataset.graph, train, maxDegree, run.keyring.stream("degree bound"))
    : dataset.graph;
  const schedule = openSchedule(train.length, options);
  const lesson = { network, whole: network.wholeBatch(features, graph), labels, nodes: train };
  const weights = await descendOpenly("baseline", lesson, validation, schedule, run);
  return {
    method: design.model,
    transform,
    network,
    weights,
    settings: { ...design, ...schedule, maxDegree },
    claim: NO_CLAIM,
  };
}

export async function trainLinkBaseline(task: LinkTask, options: BaselineOptions, run: Run): Promise<Fitted> {
  refuseOptions(options, ["convolutions"], "--task links");
  const { transform, features } = openFeatures({ dataset: task.dataset, train: range(task.dataset.ids.length) });
  return { ...(await trainAutoEncoder(features, task, options, run)), method: "vgae", transform, claim: NO_CLAIM };
}

function designFor(model: Design["model"], options: Omit<BaselineOptions, "protect">, paperForm: boolean): Design {
  const { layers = paperForm ? 1 : 2, normalisation, heads } = options;
  if (model !== "gcn") refuseOptions(options, ["normalisation"], `--model ${model}`);
  if (model !== "gat") refuseOptions(options, ["heads"], `--model ${model}`);
  return {
    model,
    hops: model === "mlp" ? 0 : layers,
    encoderLayers: options.encoderLayers ?? (model === "mlp" && !paperForm ? layers - 1 : 1),
    decoderLayers: options.decoderLayers ?? 1,
    hidden: options.hidden ?? 64,
    activation: options.activation ?? "relu",
    // GIN's sums grow with the degree, and dropout's noise with them.
    dropout: options.dropout ?? (model === "gin" ? 0 : 0.5),
    normalisation,
    heads,
  };
}
