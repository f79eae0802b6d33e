import { type Command, InvalidArgumentError, type Option } from "commander";
import { InputError } from "../errors.ts";
import { requiredFlags } from "./flags/define.ts";

/** A command's flags, with those that the command line left out taken from its `--config` file. */
export async function applyConfig(command: Command): Promise<Record<string, unknown>> {
  const flags: Record<string, unknown> = { ...command.opts() };
  const path = flags.config as string | undefined;
  const config = path === undefined ? {} : await (await import("../files/settings-file.ts")).readSettingsFile(path);

  for (const [key, value] of Object.entries(config)) {
    const flag = command.options.find(
      (option: Option): boolean => key === option.attributeName() || key === option.name() || key === option.long,
    );
    if (!flag)
      throw new InputError(`${path}: "${key}" is not a flag of ${command.name()}; see ${command.name()} --help`);
    if (value === null || command.getOptionValueSource(flag.attributeName()) === "cli") continue;
    try {
      flags[flag.attributeName()] = parseValue(
        flag,
        value,
        command.options.some(({ long }) => long === `--no-${flag.name()}`),
      );
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      throw new InputError(`${path}: "${key}" cannot be ${JSON.stringify(value)}. ${error.message}`);
    }
  }

  const absent = command.options.find(
    (flag: Option): boolean => requiredFlags.has(flag) && flags[flag.attributeName()] === undefined,
  );
  if (absent) throw new InputError(`${command.name()} needs ${absent.flags}: ${absent.description}`);
  return flags;
}

function parseValue(flag: Option, value: unknown, hasNegation: boolean): unknown {
  if (flag.isBoolean() || flag.negate) {
    if (typeof value !== "boolean") throw new InvalidArgumentError("It must be true or false.");
    return flag.negate ? !value : value || (hasNegation ? false : undefined);
  }
  if (typeof value === "object" && !Array.isArray(value))
    throw new InvalidArgumentError("Write it as on the command line.");
  return flag.parseArg ? flag.parseArg(String(value), undefined) : String(value);
}
