import { z } from "zod";
import { thresholdDelta } from "../accounting/accountant.ts";
import { epsilonOf } from "../accounting/index.ts";
import { auditTrained } from "../audit/audit-trained.ts";
import { parseTrainOptions, type TrainOptions } from "../engine/options.ts";
import { drawSplitKey, needsSecretSplit } from "../engine/prepare.ts";
import { scoringTask } from "../engine/scoring.ts";
import { train } from "../engine/train.ts";
import { InputError } from "../errors.ts";
import { inspect } from "../features/inspect.ts";
import type { Dataset } from "../graph/dataset.ts";
import { countLinks } from "../graph/graph.ts";
import { methodsOf } from "../methods/index.ts";
import { checkOptions, oneOf, positive, seed, whole } from "../options/checks.ts";
import { Keyring, newKey } from "../random/keyring.ts";
import type { PartMetrics } from "../targets/metrics.ts";
import { prepareTask, TASK_OPTIONS } from "../targets/task.ts";
import { CLASSIFYING } from "../training/options.ts";
import { type Comparison, type Entry, spreadOf } from "./comparison.ts";
import { LINE_UPS, type LineUp } from "./line-ups.ts";
import { recommend } from "./recommend.ts";
import { byDegree, headline, pool, type Trial } from "./trials.ts";

const optionsSchema = z
  .strictObject({
    /** What to call the data in the report. */
    name: z.string(),
    methods: z.array(z.string()).min(1),
    epsilons: z.array(positive).min(1),
    repeats: whole(1, 100),
    ...TASK_OPTIONS,
    classes: CLASSIFYING.classes,
    seed,
  })
  .partial()
  .extend({ protect: oneOf(["node", "edge", "local", "record"]) });

export type CompareOptions = z.infer<typeof optionsSchema>;

export interface CompareControl {
  readonly onProgress?: (done: number, total: number) => void;
  readonly signal?: AbortSignal;
}

interface Contender {
  readonly method: string;
  readonly epsilon: number | null;
  /** One set for each repeat. */
  readonly options: readonly TrainOptions[];
}

/** Trains a protection's methods over a range of ε, beside models with no privacy, audits them, and recommends one. */
export async function compare(
  dataset: Dataset,
  given: CompareOptions,
  { onProgress, signal }: CompareControl = {},
): Promise<Comparison> {
  const options = checkOptions(optionsSchema, given, "compare");
  const { protect, name = "your data" } = options;
  const lineUp: LineUp = LINE_UPS[protect];
  const { contenders, skipped } = plan(dataset, options, lineUp);
  const repeats = contenders[0].options.length;
  const total = contenders.length * repeats;

  const results: { contender: Contender; trials: Trial[]; leakage: number | null }[] = [];
  for (const [at, contender] of contenders.entries()) {
    const trials: Trial[] = [];
    let leakage = null;
    for (const [repeat, each] of contender.options.entries()) {
      onProgress?.(at * repeats + repeat, total);
      const task = prepareTask(dataset, each);
      if (task.validation.length === 0 || task.test.length === 0) {
        throw new InputError("compare needs labelled validation and test nodes; make them with --split 75/10/15");
      }
      const trained = await train(dataset, each, { signal });
      const degrees = byDegree(trained.model, scoringTask(trained.model, dataset, each));
      trials.push({ metrics: trained.metrics, privacy: trained.model.privacy, degrees });
      for (const note of repeat === 0 ? (trained.notes ?? []) : []) {
        if (note.startsWith("The model leaves out"))
          skipped.push(`${contender.method} at ε = ${contender.epsilon ?? "none"}: ${note}`);
      }
      // Without a device's report there is no mechanism to test.
      if (repeat > 0 || (protect === "local" && contender.epsilon === null)) continue;
      const audit = await auditTrained(trained, dataset, { what: lineUp.leakage.what });
      leakage = (audit as Record<string, number | null>)[lineUp.leakage.figure];
    }
    results.push({ contender, trials, leakage });
  }
  onProgress?.(total, total);

  const entries = results.map(({ contender, trials, leakage }) =>
    summarise(contender, trials, results[0].trials, leakage),
  );
  const statements = results
    .flatMap(({ trials }) => trials.map(({ privacy }) => privacy))
    .filter(({ epsilon }) => epsilon !== null);
  const events = statements.flatMap((statement) => statement.events);
  const delta = Number(
    (Math.max(...statements.map((statement) => statement.delta ?? 0)) + thresholdDelta(events)).toPrecision(3),
  );
  return {
    version: 1,
    name,
    protect,
    nodes: dataset.ids.length,
    links: countLinks(dataset.graph),
    repeats,
    measure: dataset.labels?.multiLabel ? "micro-F1" : "accuracy",
    leakage: { name: lineUp.leakage.name, meaning: lineUp.leakage.meaning },
    recommendation: recommend(entries, repeats, protect !== "record"),
    entries,
    skipped,
    composed: { runs: statements.length, delta, epsilon: epsilonOf(events, delta) },
  };
}

/** The plain MLP comes first. All options are checked here, before anything is trained. */
function plan(
  dataset: Dataset,
  options: CompareOptions,
  lineUp: LineUp,
): { contenders: Contender[]; skipped: string[] } {
  const { protect, name: _, methods, epsilons = lineUp.epsilons, repeats = 3, seed, splitSeed = 0, ...task } = options;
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
        ...task,
        ...own,
        splitSeed: splitSeed + repeat,
        seed: seed === undefined ? undefined : seed + runs++,
      } as { protect: string }),
    );

  const contenders: Contender[] = lineUp.baselines.map((model) => ({
    method: model,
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

function summarise(
  { method, epsilon }: Contender,
  trials: readonly Trial[],
  mlp: readonly Trial[],
  leakage: number | null,
): Entry {
  const scores = (parts: readonly PartMetrics[]): number[] => parts.map(headline);
  const validation = scores(trials.map(({ metrics }) => metrics.validation));
  const controls = trials.flatMap(({ metrics }) => metrics.control?.test ?? []);
  return {
    method,
    epsilon,
    validation: spreadOf(validation),
    test: spreadOf(scores(trials.map(({ metrics }) => metrics.test))),
    control: controls.length > 0 ? spreadOf(scores(controls)) : null,
    gain: spreadOf(validation.map((score, repeat) => score - headline(mlp[repeat].metrics.validation))),
    leakage,
    classes: pool(trials.map(({ metrics }) => metrics.classes)),
    degrees: pool(trials.map(({ degrees }) => degrees)).filter(({ nodes }) => nodes > 0),
    privacy: trials[0].privacy,
  };
}
