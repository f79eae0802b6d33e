import { datasetFromArrays } from "../src/index.ts";
import { gaussianMatrix, seeded } from "./toy-data.ts";

/**
 * People in towns of 40, linked within them. Their risk rises in a band of ages, with debt, and with a trait of their
 * town that shows only faintly in any one row. `label` is "fraud" (about 1 in 15), "income" (skewed) or "tier" (of three,
 * one rare).
 */
export function toyTable({ nodes = 6000, label = "fraud", links = 10, seed = 1 } = {}) {
  const random = seeded(seed);
  const noise = gaussianMatrix(nodes, 4, random).data;
  const towns = gaussianMatrix(Math.ceil(nodes / 40), 1, random).data;
  const people = Array.from({ length: nodes }, (_, at) => {
    const [age, debt, town] = [18 + random.below(60), noise[4 * at], towns[Math.floor(at / 40)]];
    const risk = 1.6 * Number(age > 35 && age < 50) + 0.8 * debt + 0.7 * town;
    const draw = Math.log(1 / random.uniform() - 1) + risk;
    return {
      age,
      debt: Math.exp(8 + debt),
      rent: town + 2 * noise[4 * at + 1],
      fraud: draw > 3.8 ? "yes" : "no",
      tier: draw > 4.5 ? "gold" : draw > 1 ? "silver" : "bronze",
      income: Math.exp(10 + 0.4 * risk + 0.2 * noise[4 * at + 2]),
    };
  });
  const column = (name) => people.map((person) => person[name]);
  const neighbour = (at) => Math.min(at - (at % 40) + random.below(40), nodes - 1);
  return datasetFromArrays({
    ids: people.map((_, at) => `p${at}`),
    edges: people.flatMap((_, at) => Array.from({ length: links }, () => [`p${at}`, `p${neighbour(at)}`])),
    columns: { age: column("age"), debt: column("debt"), rent: column("rent") },
    labels: column(label),
  });
}
