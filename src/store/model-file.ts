import { z } from "zod";
import { parseEvents } from "../accounting/index.ts";
import { PROTECTIONS, type PrivacyStatement } from "../accounting/statement.ts";
import { InputError } from "../errors.ts";
import { transformSchema } from "../features/transform.ts";
import type { Model, Stage } from "../methods/model.ts";
import { layerSchema } from "../nn/architecture.ts";
import { Network, type Slot } from "../nn/network.ts";
import { readRelease, releaseTensors } from "./release-tensors.ts";
import { readReports, reportTensors } from "./report-tensors.ts";
import { parseJson, requireTensor, type Tensor, type TensorFile } from "./safetensors.ts";
import { type Format, seal, unseal } from "./sealed-file.ts";

const FORMAT: Format = { name: "veilgraph model", version: 1 };

const stageSchema = z.strictObject({ inputs: z.int().positive(), layers: z.array(layerSchema).min(1) });

const configSchema = z.strictObject({
  task: z.enum(["classify", "links"]),
  classes: z.array(z.string()),
  multiLabel: z.boolean(),
  directed: z.boolean(),
  spellings: z
    .strictObject({ missing: z.array(z.string()), notMissing: z.array(z.string()) })
    .partial()
    .optional(),
  transform: transformSchema,
  ...stageSchema.shape,
  trunk: stageSchema.optional(),
  earlier: z.array(stageSchema).optional(),
  propagation: z
    .strictObject({ hops: z.int().min(0).max(20), classWeights: z.array(z.number().positive()) })
    .optional(),
  plan: z.unknown().optional(),
  settings: z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])),
});

const sentences = z.array(z.string());
const statementSchema: z.ZodType<PrivacyStatement> = z.strictObject({
  version: z.literal(1),
  protect: z.enum(PROTECTIONS),
  method: z.string(),
  epsilon: z.number().nullable(),
  delta: z.number().nullable(),
  publishable: z.boolean(),
  neighbours: z.string().nullable(),
  covers: sentences,
  takenAsPublic: sentences,
  doesNotCover: sentences,
  momentsEpsilon: z.number().optional(),
  nominalEpsilon: z.number().optional(),
  epsilonIfPublic: z.number().optional(),
  events: z.unknown().transform(parseEvents),
});

const tensorName = (prefix: string, { layer, name }: Slot): string => `${prefix}layers.${layer}.${name}`;
const TRUNK = "trunk.";
const stagePrefix = (index: number): string => `earlier.${index}.`;

export function encodeModel({ weights, privacy, trunk, earlier, release, local, ...rest }: Model): Uint8Array[] {
  const tensors = new Map([
    ...stageTensors("", { ...rest, weights }),
    ...(trunk ? stageTensors(TRUNK, trunk) : []),
    ...(earlier ?? []).flatMap((stage, index) => stageTensors(stagePrefix(index), stage)),
    ...(release ? releaseTensors(release) : []),
    ...(local ? reportTensors(local) : []),
  ]);
  const config = {
    ...rest,
    plan: local?.reports.plan,
    trunk: trunk && { inputs: trunk.inputs, layers: trunk.layers },
    earlier: earlier?.map(({ inputs, layers }) => ({ inputs, layers })),
  };
  return seal(FORMAT, { metadata: { config: JSON.stringify(config), privacy: JSON.stringify(privacy) }, tensors });
}

export function readModelFile(path: string): Promise<Model> {
  return unseal(path, FORMAT, (file): Model => {
    const { plan, trunk, ...config } = parseJson(configSchema, file.metadata.config, "configuration");
    const privacy = parseJson(statementSchema, file.metadata.privacy, "privacy statement");
    const classes = config.task === "links" ? new Network(config.layers, config.inputs).outputs : config.classes.length;
    const earlier = config.earlier?.map((stage, index) => readStage(file, stagePrefix(index), stage, classes));
    const release =
      privacy.protect === "edge" ? readRelease(file, earlier?.length ?? 0, classes, config.directed) : undefined;
    const local = privacy.protect === "local" ? { local: readReports(file, plan, config) } : {};
    const images = trunk ? { trunk: readStage(file, TRUNK, trunk, config.inputs) } : {};
    return { ...config, ...readStage(file, "", config, classes), ...local, ...images, earlier, release, privacy };
  });
}

function stageTensors(prefix: string, { layers, inputs, weights }: Stage): [string, Tensor][] {
  const { slots } = new Network(layers, inputs);
  return slots.map((slot) => [
    tensorName(prefix, slot),
    { shape: slot.shape, data: weights.subarray(slot.start, slot.end) },
  ]);
}

function readStage(
  file: TensorFile,
  prefix: string,
  { layers, inputs }: Omit<Stage, "weights">,
  outputs: number,
): Stage {
  const network = new Network(layers, inputs);
  if (network.outputs !== outputs) throw new InputError("its last layer does not fit its classes");
  const parts = network.slots.map((slot) => requireTensor(file, tensorName(prefix, slot), Float32Array, slot.shape));
  const weights = new Float32Array(network.size);
  for (const [at, { start }] of network.slots.entries()) weights.set(parts[at], start);
  return { inputs, layers, weights };
}
