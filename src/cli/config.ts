import type { Command, Option } from "commander";
import { InputError } from "../errors.ts";
import { findFlag, requiredFlags, settingOf } from "../options/flags.ts";

/** A command's flags, with those that the command line left out taken from its `--config` file. */
export async function applyConfig(command: Command): Promise<Record<string, unknown>> {
  const flags: Record<string, unknown> = { ...command.opts() };
  const path = flags.config as string | undefined;
  const config = path === undefined ? {} : await (await import("../files/settings-file.ts")).readSettingsFile(path);

  for (const [key, value] of Object.entries(config)) {
    const flag = findFlag(command.options, key);
    if (!flag)
      throw new InputError(`${path}: "${key}" is not a flag of ${command.name()}; see ${command.name()} --help`);
    if (value === null || command.getOptionValueSource(flag.attributeName()) === "cli") continue;
    const setting = settingOf(flag, value, `${path}: "${key}"`);
    // A switch that cannot be turned off is simply not given.
    const isOff = setting === false && !flag.negate && !findFlag(command.options, `no-${flag.name()}`);
    flags[flag.attributeName()] = isOff ? undefined : setting;
  }

  const absent = command.options.find(
    (flag: Option): boolean => requiredFlags.has(flag) && flags[flag.attributeName()] === undefined,
  );
  if (absent) throw new InputError(`${command.name()} needs ${absent.flags}: ${absent.description}`);
  return flags;
}
