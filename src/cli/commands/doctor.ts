import { buildKernels, kernelPath, slowPathReason, threadCount } from "../../kernels/index.ts";
import type { Output } from "../text.ts";
import { paragraphs, table } from "../text.ts";

export async function run(): Promise<Output> {
  const build = await buildKernels();
  const report = {
    node: process.version,
    platform: `${process.platform}-${process.arch}`,
    kernels: kernelPath(),
    threads: threadCount(),
  };
  const slow = slowPathReason();
  return {
    json: { ...report, build, slowPathReason: slow },
    text: paragraphs(
      table(Object.entries(report)),
      slow === null ? "The fast path is in use." : `The slow path is in use, because ${slow}.`,
      !build.ok &&
        `The fast kernels could not be built: ${build.reason}\nInstall a C compiler, or name one in CC, and run this again.`,
    ),
  };
}
