import { range, selectRows } from "../../graph/rows.ts";
import type { Matrix } from "../../kernels/matrix.ts";
import { refuseOptions } from "../../options/checks.ts";
import type { Stage } from "../model.ts";
import { nodeChange, planMlp, type RowPlan, rowLesson } from "../node/dp-mlp.ts";
import type { RecordOptions } from "../options.ts";
import type { Fitted, PrivateRun } from "../run.ts";
import type { Task } from "../task.ts";
import { absorbCentring, type Centring, centreInPlace, privateCentring, publicCentring } from "./centring.ts";
import {
  cnnDesign,
  cnnLayers,
  headLayers,
  IMAGES_AT_ONCE,
  imageFeatures,
  imageShape,
  splitTrunk,
  throughTrunk,
} from "./cnn.ts";
import { edgeGrid, imageSettings } from "./defaults.ts";
import { trainOpenCnn } from "./open-cnn.ts";
import type { Division } from "./transfer.ts";

export interface RecordPlan extends RowPlan {
  /** Turns the trained weights into those of a model that reads `transform`'s output. */
  finish(weights: Float32Array): Pick<Fitted, "trunk" | "network" | "weights">;
}

/** Rows of features worked on at once. They then stay in the processor's cache. */
const ROWS_AT_ONCE = 1024;

/** Chooses the features and the network when no data is public. */
export function planFromScratch(task: Task, options: RecordOptions, run: PrivateRun): RecordPlan {
  const { model, architecture } = options;
  if (model === "cnn" || architecture?.[0].kind === "image") return planCnn(task, options, run);
  refuseOptions(options, ["convolutions"], "any model but cnn");
  if (task.dataset.image && !model && !architecture) return planEdges(task, options, run);
  const plan = planMlp(task, options, run);
  return { ...plan, finish: (weights) => ({ network: plan.lesson.network, weights }) };
}

function planCnn(task: Task, options: RecordOptions, run: PrivateRun): RecordPlan {
  const { architecture } = options;
  refuseOptions(options, ["encoderLayers"], "--model cnn");
  if (architecture)
    refuseOptions(
      options,
      ["model", "convolutions", "decoderLayers", "hidden", "activation"],
      "an architecture of your own",
    );
  const shape = imageShape(task.dataset);
  const { transform, features } = imageFeatures(task.dataset, shape);
  const design = cnnDesign(options);
  const lesson = rowLesson(task, architecture ?? cnnLayers(shape, design, task.labels.classes.length), features);
  const settings = {
    ...(architecture ? {} : design),
    ...imageSettings("deep", task, options, run),
    model: "cnn",
    partSize: IMAGES_AT_ONCE,
  };
  return { transform, lesson, settings, finish: (weights) => splitTrunk(lesson.network, weights) };
}

function planEdges(task: Task, options: RecordOptions, run: PrivateRun): RecordPlan {
  const { transform, features } = imageFeatures(task.dataset, imageShape(task.dataset), edgeGrid(task, run));
  const centring = privateCentring(features, task.train, nodeChange(options), run);
  return { transform, ...planHead(task, options, { features, centring }, run) };
}

/** The paper's transfer recipe. The frozen convolutions and the centring come from public images alone. */
export async function planTransfer(
  { open, closed }: Division,
  options: RecordOptions,
  run: PrivateRun,
): Promise<RecordPlan> {
  refuseOptions(options, options.model === "mlp" ? ["publicData", "publicShare"] : [], "--model mlp");
  refuseOptions(options, ["architecture", "encoderLayers"], "pre-training on public data");
  const shape = imageShape(closed.dataset);
  const { transform, features: images } = imageFeatures(closed.dataset, shape);
  const openImages = selectRows(imageFeatures(open.dataset, shape).features, open.train);
  const { trunk } = await trainOpenCnn(open, cnnDesign(options), run);
  if (!trunk) throw new Error("a convolutional network has no convolutions");
  const centring = publicCentring(throughTrunk(trunk, openImages), range(openImages.rows));
  return { transform, ...planHead(closed, options, { features: throughTrunk(trunk, images), centring, trunk }, run) };
}

/** Dense layers on features that training leaves as they are. */
function planHead(
  task: Task,
  options: RecordOptions,
  { features, centring, trunk }: { features: Matrix; centring: Centring; trunk?: Stage },
  run: PrivateRun,
): Omit<RecordPlan, "transform"> {
  refuseOptions(options, ["encoderLayers"], "a head on fixed features");
  centreInPlace(features, centring);
  const design = cnnDesign(options);
  if (!trunk && design.decoderLayers === 1) refuseOptions(options, ["hidden", "activation"], "a head of one layer");
  const lesson = rowLesson(task, headLayers(design, task.labels.classes.length), features);
  const { network } = lesson;
  const settings = {
    model: trunk ? "cnn" : "edges",
    decoderLayers: design.decoderLayers,
    ...imageSettings(design.decoderLayers === 1 ? "linear" : "deep", task, options, run),
    partSize: ROWS_AT_ONCE,
  };
  return {
    lesson,
    settings,
    finish: (weights) => ({ trunk, network, weights: absorbCentring(network, weights, centring) }),
  };
}
