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
