import { z } from "zod";
import { parseTrainOptions, type TrainOptions } from "../engine/options.ts";
import { drawSplitKey, needsSecretSplit } from "../engine/prepare.ts";
import { InputError } from "../errors.ts";
import { inspect } from "../features/inspect.ts";
import type { Dataset } from "../graph/dataset.ts";
import { methodsOf } from "../methods/index.ts";
import { oneOf, positive, seed, whole } from "../options/checks.ts";
import { Keyring, newKey } from "../random/keyring.ts";
import { TASK_OPTIONS } from "../targets/task.ts";
import { CLASSIFYING } from "../training/options.ts";
import { type LineUp, referencesFor } from "./line-ups.ts";
import { METRICS } from "./metric.ts";

export const optionsSchema = z
  .strictObject({
    /** What to call the data in the report. */
    name: z.string(),
    methods: z.array(z.string()).min(1),
    epsilons: z.array(positive).min(1),
    repeats: whole(1, 100),
    /** The figure to judge by. By default, the one that fits the target. */
    metric: oneOf(METRICS),
    task: CLASSIFYING.task,
    ...TASK_OPTIONS,
    classes: CLASSIFYING.classes,
    seed,
  })
  .partial()
  .extend({ protect: oneOf(["node", "edge", "local", "record"]) });

export type CompareOptions = z.infer<typeof optionsSchema>;

export interface Contender {
  readonly method: string;
  readonly epsilon: number | null;
  /** One set for each repeat. */
  readonly options: readonly TrainOptions[];
}

/** The plain MLP comes first. All options are checked here, before anything is trained. */
export function plan(
  dataset: Dataset,
  options: CompareOptions,
  lineUp: LineUp,
): { contenders: Contender[]; skipped: string[] } {
  const {
    protect,
    name: _,
    metric: __,
    methods,
    epsilons = lineUp.epsilons,
    repeats = 3,
    seed,
    splitSeed = 0,
    ...shared
  } = options;
  const listed = new Map(methodsOf(protect).flatMap((each) => (each.compared === false ? [] : [[each.name, each]])));
  const unknown = methods?.find((method) => !listed.has(method));
  if (unknown !== undefined)
    throw new InputError(`--methods must be among ${[...listed.keys()].join(", ")}; got ${unknown}`);
  const sizes = inspect(dataset);
  // All contenders are scored on the same rows, so they share the secret.
  const secret = needsSecretSplit(dataset, options) && { splitKey: drawSplitKey(new Keyring(newKey(seed))) };
  let runs = 0;
  const repeated = (own: object): TrainOptions[] =>
    Array.from({ length: repeats }, (_, repeat) =>
      // Two runs under one seed would share their noise, and so would not compose.
      parseTrainOptions({
        protect,
        ...secret,
        ...shared,
        ...own,
        splitSeed: splitSeed + repeat,
        seed: seed === undefined ? undefined : seed + runs++,
      } as { protect: string }),
    );

  const contenders: Contender[] = Array.from(referencesFor(lineUp, dataset), ([method, model]) => ({
    method,
    epsilon: null,
    options: repeated({ protect: "none", model }),
  }));
  const skipped: string[] = [];
  for (const method of new Set(methods ?? listed.keys())) {
    const left: number[] = [];
    let cause = "";
    for (const epsilon of [...new Set(epsilons)].sort((a, b) => a - b)) {
      const objection = !methods && listed.get(method)?.tooCostly?.(epsilon, sizes);
      if (objection) left.push(epsilon);
      else contenders.push({ method, epsilon, options: repeated({ method, epsilon }) });
      cause ||= objection || "";
    }
    if (cause)
      skipped.push(`${method} was not run at ε = ${left.join(", ")}: ${cause}. Naming it in --methods runs it.`);
  }
  return { contenders, skipped };
}
