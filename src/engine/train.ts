import { makeStatement } from "../accounting/statement.ts";
import { InputError } from "../errors.ts";
import { dataHash } from "../graph/data-hash.ts";
import type { Dataset } from "../graph/dataset.ts";
import type { Matrix } from "../kernels/matrix.ts";
import { openBooks } from "../mechanisms/books.ts";
import type { Model } from "../methods/index.ts";
import { newKey } from "../random/keyring.ts";
import { prepareLinkTask } from "../targets/links.ts";
import { besideBaseline, type Metrics } from "../targets/metrics.ts";
import type { Target } from "../targets/target.ts";
import { prepareTask, taskOptions } from "../targets/task.ts";
import { type Checkpointing, type Identity, Journal } from "../training/journal.ts";
import type { Control } from "../training/run.ts";
import { outputsOf } from "./bind.ts";
import { brief } from "./briefing.ts";
import { isCollected } from "./collected.ts";
import { chooseMethod, parseTrainOptions, settleOptions, type TrainOptions } from "./options.ts";

/** Only `model` may be published, and only if `model.privacy.publishable`. */
export interface Trained extends Identity {
  readonly model: Model;
  readonly metrics: Metrics;
  readonly options: TrainOptions;
}

/** Trains a model under the protection asked for. It yields to the event loop after every step. */
export async function train(
  dataset: Dataset,
  given: TrainOptions,
  control: Control = {},
  checkpointing?: Checkpointing,
): Promise<Trained> {
  const lent = control.publicData && { publicData: dataHash(control.publicData) };
  const options = parseTrainOptions({ ...given, ...lent });

  const identity = { dataHash: dataHash(dataset), options };
  if (lent?.publicData === identity.dataHash)
    throw new InputError("--public-data is the very data to protect; to declare a part public, use --public-share");
  if (isCollected(dataset) && options.protect !== "local")
    throw new InputError("a collection is trained with --protect local");
  const method = chooseMethod(options);
  const settled = settleOptions(method, options, dataset);
  const task = (options.task === "links" ? prepareLinkTask : prepareTask)(dataset, settled);

  const key = checkpointing?.resumeFrom?.key ?? newKey(options.seed);
  const books = openBooks(key);
  const { keyring, spending } = books;
  const journal = checkpointing && new Journal({ ...identity, key }, checkpointing, spending);
  const { data, delta, complete } = brief(method, task, settled, books);
  const epsilon = options.protect === "none" || options.protect === "local" ? Infinity : options.epsilon;
  const run = { ...control, keyring, journal, epsilon, delta, spent: () => spending.events };
  const { claim, method: name = method.name, evaluate, ...learnt } = await method.fit(data, settled, run);

  const guaranteed = claim.neighbours !== null && !books.voided;
  const whole = complete({ ...claim, takenAsPublic: [...claim.takenAsPublic, ...books.unpaid] });
  const privacy = makeStatement({
    protect: options.protect,
    method: name,
    ...(guaranteed ? { claim: whole, events: spending.events, delta } : { claim, events: [], delta: null }),
    repeatable: options.seed !== undefined && !isCollected(dataset),
  });
  if ((privacy.epsilon ?? 0) > epsilon)
    throw new Error(`the run spent ε = ${privacy.epsilon}, more than the ${epsilon} asked for, so it is discarded`);

  const { spellings, graph } = dataset;
  const model = { ...learnt, ...task.target.stored, directed: graph.directed, spellings, privacy };
  const measure = (outputs: Matrix): Metrics => (task.target as Target<typeof task>).measure(outputs, task);
  const metrics = evaluate?.(measure) ?? measure(outputsOf(model, task.dataset));
  if (!("byClass" in options && options.byClass) || options.protect === "none") return { ...identity, model, metrics };
  // Record privacy reads no links, so neither does its baseline.
  const like = options.protect === "record" ? ({ model: model.transform.image ? "cnn" : "mlp" } as const) : {};
  const open = { ...taskOptions(options), ...like, protect: "none", seed: options.seed } as const;
  const baseline = await train(dataset, open, { ...control, publicData: undefined });
  return { ...identity, model, metrics: besideBaseline(metrics, baseline.metrics) };
}
