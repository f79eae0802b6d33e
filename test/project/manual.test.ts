import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { test } from "node:test";
import { createProgram } from "../../src/cli/program.ts";
import * as library from "../../src/index.ts";
import { CLI, scratchFolder } from "../run-cli.ts";
import { writeSyntheticGraph } from "../synthetic.ts";

const folder = scratchFolder();
const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(page, "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);

function shell(script, cwd) {
  const prelude = `set -eu\nveilgraph() { "${process.execPath}" "${CLI}" "$@"; }\nnpx() { "$@"; }\n`;
  const { status, stderr } = spawnSync("bash", ["-c", prelude + script], { cwd, encoding: "utf8" });
  assert.equal(status, 0, `${script}\n${stderr}`);
}

test("the walk-through runs as written", () => {
  shell(blocks("docs/walkthrough.md", "sh").join("\n"), folder);
  assert.ok(existsSync(join(folder, "predictions.csv")));
});

test("every page's commands on my-graph run", async () => {
  const cwd = join(folder, "pages");
  await writeSyntheticGraph(join(cwd, "my-graph"), 200);
  writeFileSync(join(cwd, "pairs.csv"), "source,target\nuser-00001,user-00002\n");
  const lines = pages
    .flatMap((page) => blocks(page, "sh").join("").split("\n"))
    .filter((line) => /veilgraph .*my-graph/.test(line));
  assert.ok(lines.length > 8);
  // Fewer runs, to keep this quick.
  shell(lines.map((line) => line.replace("compare ", "compare --repeats 1 --epsilons 1 ")).join("\n"), cwd);
});

test("the library page's programs run, and it names every function", () => {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules/veilgraph"));
  for (const [at, code] of blocks("docs/library.md", "ts").entries()) {
    writeFileSync(join(folder, `${at}.mts`), code);
    shell(`"${resolve("node_modules/.bin/tsx")}" ${at}.mts`, folder);
  }
  for (const name of Object.keys(library)) assert.match(read("docs/library.md"), new RegExp(`\\b${name}\\b`), name);
});

test("every flag in an example exists", async () => {
  const { commands } = await createProgram();
  for (const page of pages) {
    for (const [line, name] of blocks(page, "sh")
      .join("")
      .matchAll(/veilgraph ([a-z]+) [^#\n]*/g)) {
      const flags = commands.find((command) => command.name() === name).options.map(({ long }) => long);
      for (const [flag] of line.matchAll(/--[a-z-]+/g)) assert.ok(flags.includes(flag), `${page}: ${name} ${flag}`);
    }
  }
});

test("each command's help fits a screen, with an example that it takes, and --help-all has every flag", async () => {
  for (const command of (await createProgram()).commands) {
    const [short, all] = ["--help", "--help-all"].map(
      (flag) => spawnSync(process.execPath, [CLI, command.name(), flag], { encoding: "utf8" }).stdout,
    );
    assert.ok(short.split("\n").length <= 40, `${command.name()}: ${short}`);
    const [, example] = short.split(`Example:\n  veilgraph ${command.name()}`);
    assert.deepEqual(command.parseOptions(example.trim().split(" ")).unknown, []);
    for (const { long } of command.options) assert.ok(all.includes(`  ${long}`), long);
  }
});

test("the commands page is up to date", () => {
  const { stdout } = spawnSync(process.execPath, ["--import", "tsx", "scripts/commands-page.ts"], { encoding: "utf8" });
  assert.ok(stdout === read("docs/commands.md"), "run npm run docs");
});

test("every link leads somewhere, and the README lists every page", () => {
  for (const page of pages) {
    for (const [, path] of read(page).matchAll(/\]\((?!https?:)([^)#]+)[^)]*\)/g))
      assert.ok(existsSync(join(dirname(page), path)), `${page}: ${path}`);
    assert.ok(page === "README.md" || read("README.md").includes(`(${page})`), page);
  }
});

test("every link to a section finds its heading", () => {
  const anchor = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} -]/gu, "")
      .replaceAll(" ", "-");
  for (const page of pages) {
    for (const [, path, section] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#([^)]+)\)/g)) {
      const headings = [...read(path ? join(dirname(page), path) : page).matchAll(/^#+ (.*)$/gm)];
      assert.ok(
        headings.some(([, heading]) => anchor(heading) === section),
        `${page}: ${path}#${section}`,
      );
    }
  }
});

test("every source path that a page names exists", () => {
  for (const page of pages) {
    for (const [, path] of read(page).matchAll(/`((?:src|test|bench|native|sweeps|examples|\.ci)\/[\w./-]*)/g))
      assert.ok(existsSync(path), `${page}: ${path}`);
  }
});
