import { thresholdDelta } from "../accounting/accountant.ts";
import { epsilonOf } from "../accounting/index.ts";
import type { PrivacyStatement } from "../accounting/statement.ts";
import { auditTrained } from "../audit/audit-trained.ts";
import type { TrainOptions } from "../engine/options.ts";
import { chooseTask } from "../engine/prepare.ts";
import { train } from "../engine/train.ts";
import { InputError } from "../errors.ts";
import type { Dataset } from "../graph/dataset.ts";
import { countLinks } from "../graph/graph.ts";
import { checkOptions } from "../options/checks.ts";
import { labelledFor } from "../targets/quantity.ts";
import { prepareTask, type Task } from "../targets/task.ts";
import type { Comparison } from "./comparison.ts";
import { LINE_UPS, type LineUp } from "./line-ups.ts";
import { chooseMetric } from "./metric.ts";
import { type CompareOptions, optionsSchema, plan } from "./plan.ts";
import { recommend } from "./recommend.ts";
import { scoresBy, summarise } from "./summarise.ts";
import { guessTrial, measureGuess, modelTrial, type Trial } from "./trials.ts";

export type { CompareOptions };

export interface CompareControl {
  readonly onProgress?: (done: number, total: number) => void;
  readonly signal?: AbortSignal;
}

interface Result {
  readonly trials: Trial[];
  readonly statements: PrivacyStatement[];
  leakage: number | null;
}

/**
 * Trains a protection's methods over a range of ε, beside models with no privacy and a constant guess, audits them, and
 * recommends one.
 */
export async function compare(
  dataset: Dataset,
  given: CompareOptions,
  { onProgress, signal }: CompareControl = {},
): Promise<Comparison> {
  const options = checkOptions(optionsSchema, given, "compare");
  const { protect, name = "your data" } = options;
  const lineUp: LineUp = LINE_UPS[protect];
  // Settled once, or the models without privacy could learn a quantity where the private ones learn classes.
  const choice = chooseTask(dataset, options as TrainOptions);
  const task = choice.task === "regress" ? "regress" : "classify";
  const { contenders, skipped } = plan(dataset, { ...options, task }, lineUp);
  const splits = contenders[0].options.map((each) => splitOf(dataset, each, options.classes));
  const guesses = splits.map(measureGuess);
  const { metric, notes } = chooseMetric(guesses, options.metric);
  const focus = { metric, ...(guesses[0].rarer !== undefined && { rarer: guesses[0].rarer }) };
  const repeats = splits.length;
  const total = contenders.length * repeats;

  const results: Result[] = [];
  for (const [at, contender] of contenders.entries()) {
    const result: Result = { trials: [], statements: [], leakage: null };
    for (const [repeat, each] of contender.options.entries()) {
      onProgress?.(at * repeats + repeat, total);
      const trained = await train(dataset, each, { signal });
      result.trials.push(modelTrial(trained, dataset, focus));
      result.statements.push(trained.model.privacy);
      for (const note of repeat === 0 ? (trained.notes ?? []) : []) {
        if (note.startsWith("The model leaves out"))
          skipped.push(`${contender.method} at ε = ${contender.epsilon ?? "none"}: ${note}`);
      }
      // Without a device's report there is no mechanism to test.
      if (repeat > 0 || (protect === "local" && contender.epsilon === null)) continue;
      const audit = await auditTrained(trained, dataset, { what: lineUp.leakage.what });
      result.leakage = (audit as Record<string, number | null>)[lineUp.leakage.figure];
    }
    results.push(result);
  }
  onProgress?.(total, total);

  const mlp = results[0].trials;
  const multiLabel = dataset.labels?.multiLabel;
  const entries = results.map(({ trials, statements, leakage }, at) => ({
    method: contenders[at].method,
    epsilon: contenders[at].epsilon,
    ...scoresBy(task === "regress" ? "r2" : multiLabel ? "microF1" : "accuracy", trials, mlp),
    ...summarise(trials, mlp, metric),
    leakage,
    privacy: statements[0],
  }));
  const guessed = splits.map((split, repeat) => guessTrial(split, guesses[repeat], focus));
  const guess = summarise(guessed, mlp, metric);
  const links = countLinks(dataset.graph);
  return {
    version: 1,
    name,
    protect,
    nodes: dataset.ids.length,
    links,
    repeats,
    measure: multiLabel ? "micro-F1" : "accuracy",
    task,
    ...focus,
    leakage: { name: lineUp.leakage.name, meaning: lineUp.leakage.meaning },
    recommendation: recommend(entries, { ...focus, guess, repeats, usesGraph: protect !== "record" && links > 0 }),
    guess,
    entries,
    notes: [...choice.notes, ...notes],
    skipped,
    composed: compose(results.flatMap(({ statements }) => statements)),
  };
}

function splitOf(dataset: Dataset, options: TrainOptions, classes?: readonly string[]): Task {
  const task = prepareTask(labelledFor(options, dataset), options, classes);
  if (task.validation.length === 0 || task.test.length === 0)
    throw new InputError("compare needs labelled validation and test nodes; make them with --split 75/10/15");
  return task;
}

function compose(all: readonly PrivacyStatement[]): Comparison["composed"] {
  const statements = all.filter(({ epsilon }) => epsilon !== null);
  const events = statements.flatMap((statement) => statement.events);
  const delta = Number(
    (Math.max(...statements.map((statement) => statement.delta ?? 0)) + thresholdDelta(events)).toPrecision(3),
  );
  return { runs: statements.length, delta, epsilon: epsilonOf(events, delta) };
}
