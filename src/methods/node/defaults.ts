import { refuseOptions } from "../../options/checks.ts";
import type { Design } from "../architectures.ts";
import { sideNoise } from "../budget.ts";
import type { NodeOptions } from "../options.ts";
import type { PrivateSchedule } from "../private-descent.ts";
import type { PrivateRun } from "../run.ts";
import { publicCount, type Task } from "../task.ts";

// Every default follows from ε, δ and the numbers of training nodes and classes, which are public. The one
// exception is marked.

export type DescentSettings = Omit<PrivateSchedule, "influence" | "reserved">;
type NodeSettings = Design & DescentSettings;

/** The options that every method built on DP-SGD shares. */
export type DescentOptions = Omit<NodeOptions, "protect" | "method" | "model" | "preset"> & { readonly model?: string };

interface Style {
  readonly activation: Design["activation"];
  /** Hidden units for a small problem, and for each class. */
  readonly units: number;
  readonly unitsPerClass: number;
  /** Adam's rate × √steps: how far noise alone carries a weight. */
  readonly drift: number;
  readonly steps: number;
  readonly clipNorm: number;
  readonly averaging: number;
}

const MLP: Style = {
  activation: "tanh",
  units: 32,
  unitsPerClass: 6,
  drift: 0.135,
  steps: 200,
  clipNorm: 1.2,
  averaging: 0.2,
};
const GNN: Style = {
  activation: "relu",
  units: 16,
  unitsPerClass: 2,
  drift: 0.33,
  steps: 400,
  clipNorm: 0.7,
  averaging: 0.4,
};

/** The signal at which the styles were chosen. Above it, more steps and more units pay. */
const TYPICAL_SIGNAL = 20_000;
/** A mean degree, far above any default bound. */
const DENSE = 50;
const LARGEST_BATCH = 16_384;
/** With a fixed noise multiplier, training goes on until ε runs out, or for this long. */
const MOST_STEPS = 20_000;

export function mlpSettings(task: Task, options: DescentOptions, run: PrivateRun): NodeSettings {
  return { ...settingsFor(task, options, MLP, signal(task, run)), model: "mlp", hops: 0 };
}

export function gnnSettings(task: Task, options: NodeOptions, run: PrivateRun): NodeSettings & { maxDegree: number } {
  const { model = "gcn", hops = 1, normalisation, heads } = options;
  if (model !== "gcn") refuseOptions(options, ["normalisation"], `--model ${model}`);
  if (model !== "gat") refuseOptions(options, ["heads"], `--model ${model}`);
  const strength = signal(task, run);
  // Each example that a node reaches adds to the noise, so a small graph does best with very few neighbours.
  const { graph } = task.dataset;
  const reach = Math.sqrt(strength / 12_000) / (graph.directed ? 2 : 1);
  // A dense graph's predictions are mostly averages, so training should see one. Its links are not covered anyway.
  const least = !graph.directed && hops === 1 && graph.neighbours.length > DENSE * graph.nodes ? 2 : 1;
  const { maxDegree = clamp(Math.floor(reach ** (1 / Math.max(hops, 1))), least, 10) } = options;
  return {
    ...settingsFor(task, options, GNN, strength / (maxDegree + 1)),
    model,
    hops,
    normalisation,
    heads,
    maxDegree,
  };
}

/** Training nodes over the noise of one Gaussian release that spends all of ε: how well a mean gradient can be seen. */
export function signal({ train }: Task, run: PrivateRun): number {
  return publicCount(train.length) / sideNoise(run, 1);
}

function settingsFor(
  task: Task,
  options: DescentOptions,
  style: Style,
  strength: number,
): Omit<NodeSettings, "model" | "hops"> {
  if (options.architecture) {
    refuseOptions(
      options,
      ["model", "hidden", "activation", "encoderLayers", "decoderLayers", "normalisation", "heads"],
      "an architecture of your own",
    );
  }
  const { optimiser = "adam" } = options;
  const growth = clamp(Math.sqrt(strength / TYPICAL_SIGNAL), 1, 4);
  const units = Math.max(style.units * growth, style.unitsPerClass * task.labels.classes.length);
  const steps = options.steps ?? 10 * Math.round((style.steps * growth) / 10);
  const adamRate = Number((style.drift / Math.sqrt(Math.max(steps, 20))).toPrecision(3));
  return {
    hidden: options.hidden ?? Math.min(16 * Math.round(units / 16), 256),
    activation: options.activation ?? style.activation,
    encoderLayers: options.encoderLayers ?? 1,
    decoderLayers: options.decoderLayers ?? 1,
    ...descentSettings(task, options, {
      optimiser,
      learningRate: optimiser === "adam" ? adamRate : 1,
      steps,
      batchSize: Math.ceil(shownCount(task, options) / 4),
      clipNorm: style.clipNorm,
      averaging: style.averaging,
    }),
  };
}

/** The settings of DP-SGD itself: the caller's where given, and else the method's `usual` ones. */
export function descentSettings(
  task: Task,
  options: DescentOptions,
  usual: Pick<DescentSettings, "optimiser" | "learningRate" | "steps" | "batchSize" | "clipNorm" | "averaging">,
): DescentSettings {
  const { noise, clipPercentile } = options;
  if (clipPercentile === undefined) refuseOptions(options, ["clipScale"], "a threshold not set by --clip-percentile");
  else refuseOptions(options, ["clipNorm"], "a threshold set by --clip-percentile");
  return {
    optimiser: options.optimiser ?? usual.optimiser,
    learningRate: options.learningRate ?? usual.learningRate,
    steps: options.steps ?? (noise === undefined ? usual.steps : MOST_STEPS),
    batchSize: Math.min(shownCount(task, options), options.batchSize ?? Math.min(usual.batchSize, LARGEST_BATCH)),
    sampling: options.sampling ?? "poisson",
    clipping: options.clipping ?? "joint",
    clipNorm: clipPercentile === undefined ? (options.clipNorm ?? usual.clipNorm) : (options.clipScale ?? 1),
    shaped: options.shaped,
    clipPercentile,
    noise,
    averaging: options.averaging ?? usual.averaging,
  };
}

function shownCount({ train }: Task, { sampling }: DescentOptions): number {
  return sampling === "fixed" ? train.length : publicCount(train.length);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
