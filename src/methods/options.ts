import { z } from "zod";
import { InputError } from "../errors.ts";
import { NORMALISATIONS } from "../graph/adjacency.ts";
import { LOCAL_METHODS } from "../mechanisms/local/plan.ts";
import { layerSchema } from "../nn/architecture.ts";
import { OPTIMISERS } from "../nn/optimisers.ts";
import { checkOptions, oneOf, positive, seed, share, whole } from "../options/checks.ts";
import { GRAPH_MODELS } from "./architectures.ts";

// Each option is the command-line flag of the same name; docs/commands.md describes them.

const common = {
  task: oneOf(["classify"]),
  split: z.string("must be written like 75/10/15"),
  splitSeed: whole(0, 2 ** 32 - 1),
  minClassSize: whole(1, 2 ** 31),
  disjoint: z.boolean(),
  byClass: z.boolean(),
  seed,
  hidden: whole(1, 8192),
  activation: oneOf(["tanh", "relu"]),
  optimiser: oneOf(OPTIMISERS),
  learningRate: positive,
  steps: whole(1, 1e7),
  batchSize: whole(1, 2 ** 31),
};

const graphModel = {
  preset: oneOf(["ogbn-arxiv", "ogbn-products", "ogbn-mag"]),
  maxDegree: whole(1, 1000),
  encoderLayers: whole(1, 8),
  decoderLayers: whole(1, 8),
  normalisation: oneOf(NORMALISATIONS),
  heads: whole(1, 64),
};

const delta = positive.lt(1, "must be below 1, and should be far below one over the number of people");

const privateDescent = {
  delta,
  noise: positive,
  sampling: oneOf(["poisson", "fixed"]),
  clipping: oneOf(["joint", "per-layer"]),
  clipNorm: positive,
  clipPercentile: positive.lt(100, "must be below 100"),
  clipScale: positive,
  averaging: share,
  /** A network of the caller's own. */
  architecture: z.array(layerSchema).min(1).readonly(),
};

const nodeOptions = z
  .strictObject({
    ...common,
    ...graphModel,
    ...privateDescent,
    method: oneOf(["propagate", "dp-gnn", "dp-mlp"]),
    model: oneOf(GRAPH_MODELS),
    hops: whole(0, 20),
    maxOutDegree: whole(1, 1000),
    shaped: z.boolean(),
  })
  .partial()
  .extend({ protect: z.literal("node"), epsilon: positive });

const convolutions = whole(1, 16);

const recordOptions = z
  .strictObject({
    ...common,
    ...privateDescent,
    method: oneOf(["gaussian", "shaped", "shaped-as-published"]),
    model: oneOf(["mlp", "cnn"]),
    encoderLayers: graphModel.encoderLayers,
    decoderLayers: graphModel.decoderLayers,
    lotSize: whole(1, 2 ** 31),
    convolutions,
    preset: oneOf(["mnist", "svhn", "cifar10"]),
    publicShare: positive.lt(1, "must be below 1"),
    /** The hash of the control's `publicData`, which `train` fills in. */
    publicData: z.string(),
  })
  .partial()
  .extend({ protect: z.literal("record"), epsilon: positive });

const openDescent = {
  model: oneOf([...GRAPH_MODELS, "mlp"]),
  layers: whole(1, 16),
  dropout: share,
  weightDecay: share,
};

const edgeOptions = z
  .strictObject({
    ...common,
    ...openDescent,
    delta,
    method: oneOf(["aggregate", "lapgraph", "edgerand"]),
    hops: whole(1, 8),
    normalisation: graphModel.normalisation,
    heads: graphModel.heads,
  })
  .partial()
  .extend({ protect: z.literal("edge"), epsilon: positive });

const RANGE = "must be written like 0,100, the lower number first";

const localOptions = z
  .strictObject({
    ...common,
    ...openDescent,
    task: oneOf(["classify", "links"]),
    method: oneOf(LOCAL_METHODS),
    epsilon: positive,
    epsilonPerFeature: positive,
    labelEpsilon: positive,
    range: z.array(z.number(), RANGE).refine((ends) => ends.length === 2 && ends[0] < ends[1], RANGE),
    control: z.boolean(),
    hops: whole(0, 64),
    normalisation: graphModel.normalisation,
    heads: graphModel.heads,
  })
  .partial()
  .extend({ protect: z.literal("local") });

const baselineOptions = z
  .strictObject({
    ...common,
    ...graphModel,
    ...openDescent,
    model: oneOf([...GRAPH_MODELS, "mlp", "cnn"]),
    convolutions,
    task: oneOf(["classify", "links"]),
  })
  .partial()
  .extend({ protect: z.literal("none") });

const schemas = {
  node: nodeOptions,
  edge: edgeOptions,
  local: localOptions,
  record: recordOptions,
  none: baselineOptions,
};

export type EdgeOptions = z.infer<typeof edgeOptions>;
export type LocalOptions = z.infer<typeof localOptions>;
export type NodeOptions = z.infer<typeof nodeOptions>;
export type RecordOptions = z.infer<typeof recordOptions>;
export type BaselineOptions = z.infer<typeof baselineOptions>;
export type TrainOptions = NodeOptions | EdgeOptions | LocalOptions | RecordOptions | BaselineOptions;

/** Checks options from a command line, a file or untyped code. */
export function parseTrainOptions(options: { readonly protect?: unknown }): TrainOptions {
  const entry = Object.entries(schemas).find(([name]) => name === options.protect);
  if (!entry) throw new InputError(`--protect must be one of ${Object.keys(schemas).join(", ")}`);
  return checkOptions<TrainOptions>(entry[1], options, `--protect ${entry[0]}`);
}
