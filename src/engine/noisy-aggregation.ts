import { type Claim, makeStatement, type PrivacyStatement } from "../accounting/statement.ts";
import type { Dataset } from "../graph/dataset.ts";
import { emptyGraph } from "../graph/graph.ts";
import { range } from "../graph/rows.ts";
import { type Matrix, zeros } from "../kernels/matrix.ts";
import { openBooks } from "../mechanisms/books.ts";
import { randomisedResponse, randomShare } from "../mechanisms/randomised-response.ts";
import type { Model } from "../methods/index.ts";
import { agreement, listen, TEMPERATURE, trustIn } from "../methods/propagate/spread.ts";
import { newKey } from "../random/keyring.ts";
import { likeliestClass, soften } from "../targets/classes.ts";
import { targetOf } from "../targets/task.ts";
import { bindModel } from "./bind.ts";

const CLAIM: Claim = {
  neighbours: "Two graphs with the same links that differ in one node's features.",
  covers: ["Each node's features, from whoever sees the predictions of all the other nodes."],
  takenAsPublic: [
    "The links.",
    "The model, which has a statement of its own. For a node that it was trained on, the two add up.",
  ],
  doesNotCover: [
    "A node's own prediction, which reads its features without noise. Give each node only its own row.",
    "Predicting again: every call draws new noise and spends this ε again, so keep the file.",
  ],
};

/**
 * The DP-GNN paper's second setting, where a node may not see its neighbours' features.
 *
 * Privacy: all that leaves a node is its likeliest class, once, through randomised response. So its degree does not
 * matter, and a node with many neighbours averages their noise away.
 */
export function aggregateNoisily(
  model: Model,
  dataset: Dataset,
  epsilon: number,
  seed?: number,
): { probabilities: Matrix; privacy: PrivacyStatement } {
  const { network, inputs, graph } = bindModel(model, dataset);
  const alone = network.logits(model.weights, network.wholeBatch(inputs, emptyGraph(graph.nodes)));
  const { keyring, spending } = openBooks(newKey(seed));
  const random = keyring.stream("messages");
  const target = targetOf(model);
  const each = epsilon / target.questions;
  const probabilities = target.byQuestion(alone, (logits) => {
    const own = soften(logits, model.calibrated ? 1 : TEMPERATURE);
    const { rows, cols } = own;
    const classes = range(rows).map((node) => likeliestClass(own, node));
    const answers = spending.record(randomisedResponse(classes, cols, each, random));
    const messages = zeros(rows, cols);
    for (const [node, answer] of answers.entries()) messages.data[node * cols + answer] = 1;
    // Noise at each end of a link dilutes agreement.
    const truthful = 1 - randomShare(cols, each);
    const trust = truthful * trustIn(agreement(messages, graph) / truthful ** 2);
    return listen(zeros(rows, cols), own, messages, graph, trust);
  });
  const facts = {
    method: "noisy-aggregation",
    claim: CLAIM,
    events: spending.events,
    delta: 0,
    repeatable: seed !== undefined,
  };
  // The file as a whole holds everyone's own prediction.
  return { probabilities, privacy: { ...makeStatement({ protect: "node", ...facts }), publishable: false } };
}
