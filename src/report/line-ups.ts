import { type Dataset, layoutOf } from "../graph/dataset.ts";
import { isTable } from "../training/features.ts";

/** What `compare` runs for one protection. */
export interface LineUp {
  readonly epsilons: readonly number[];
  readonly baselines: readonly ("mlp" | "gcn")[];
  /** The audit, and which of its figures is shown. */
  readonly leakage: { readonly what: string; readonly figure: string; readonly name: string; readonly meaning: string };
}

const membership = {
  what: "membership",
  figure: "auc",
  name: "Membership AUC",
  meaning:
    "How well the model's outputs tell the people it was trained on from others. 0.5 is chance, and 1 is certainty.",
};

export const LINE_UPS = {
  node: { epsilons: [0.5, 1, 2, 4, 8], baselines: ["mlp", "gcn"], leakage: membership },
  edge: {
    epsilons: [0.5, 1, 4, 8],
    baselines: ["mlp", "gcn"],
    leakage: {
      what: "links",
      figure: "auc",
      name: "LinkTeller AUC",
      meaning:
        "How well probing the model's predictions tells linked pairs from others. 0.5 is chance, and 1 is certainty.",
    },
  },
  local: {
    epsilons: [0.5, 1, 4, 8],
    baselines: ["mlp", "gcn"],
    leakage: {
      what: "epsilon",
      figure: "lowerBound",
      name: "Audited ε, lower bound",
      meaning:
        "What a direct test of a device's report proves about ε, with 95% confidence. It should stay under the ε claimed.",
    },
  },
  record: { epsilons: [0.5, 1, 2, 4, 8], baselines: ["mlp"], leakage: membership },
} satisfies Record<string, LineUp>;

/**
 * The models without privacy, by name, each with its `--model`. The plain MLP comes first. The default of `--protect
 * none` has no `--model`, and takes the place of one with the same name.
 */
export function referencesFor({ baselines }: LineUp, dataset: Dataset): Map<string, string | undefined> {
  const references = new Map<string, string | undefined>(baselines.map((model) => [model, model]));
  const isLinked = dataset.graph.neighbours.length > 0;
  if (isTable(layoutOf(dataset), { isOld: false })) return references.set(isLinked ? "sage" : "mlp", undefined);
  return isLinked ? references.set("gcn", undefined) : references;
}
