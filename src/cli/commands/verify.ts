import { verify } from "../../store/run-folder.ts";
import type { Output } from "../text.ts";
import { describeStatement, paragraphs } from "../text.ts";

export async function run(_flags: object, path: string): Promise<Output> {
  const { epsilon, privacy } = await verify(path);
  const verdict = epsilon === null ? "it claims no guarantee" : `its events give ε = ${epsilon}`;
  return {
    json: { verified: true, epsilon, delta: privacy.delta, privacy },
    text: paragraphs(`The model is whole, and ${verdict}.`, describeStatement(privacy)),
  };
}
