// `--config FILE`: a JSON object that gives a command's flags, by their names in camel case.
import { type Command, InvalidArgumentError, type Option } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { isRecord } from '../../core/options.js';
import { show, suggest } from '../../core/text.js';
import { readJsonObject } from '../../io/formats/json-object.js';
import { isRepeated } from './parsers.js';

/** Fills in the flags that were not typed. One file can serve several commands, so a key of another is checked but unused. */
export async function applyConfig(program: Command, command: Command): Promise<void> {
  const path: string | undefined = command.getOptionValue('config');
  if (path === undefined) return;
  const options = [command, ...program.commands]
    .flatMap(({ options }) => options)
    .filter(({ long }) => long !== '--config');
  for (const [key, value] of Object.entries(await readJsonObject(path))) {
    const option = options.find((candidate) => candidate.attributeName() === key);
    if (!option) {
      const known = [...new Set(command.options.map((own) => own.attributeName()))];
      throw new LagcastError(
        'UNKNOWN_OPTION',
        `${path}: there is no setting ${show(key)}. ${suggest(key, known)}`,
      );
    }
    try {
      const parsed = parseSetting(option, value);
      if (command.options.includes(option) && command.getOptionValueSource(key) !== 'cli')
        command.setOptionValueWithSource(key, parsed, 'config');
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      throw new LagcastError(
        'INVALID_OPTION',
        `${path}: ${show(key)} cannot be ${show(value)}. ${error.message}`,
      );
    }
  }
}

/** A setting goes through its flag's own parser, so the two accept the same. */
function parseSetting(option: Option, value: unknown): unknown {
  if (!option.required || (value === false && option.long === '--time-column')) {
    if (typeof value === 'boolean') return value;
    throw new InvalidArgumentError('Give true or false.');
  }
  const { parseArg } = option;
  const parse = (earlier: unknown, item: unknown): unknown => {
    if (typeof item === 'string' || typeof item === 'number')
      return parseArg ? parseArg(String(item).trim(), earlier) : String(item).trim();
    if (parseArg && !isRepeated(parseArg) && (Array.isArray(item) || isRecord(item)))
      return parseArg(JSON.stringify(item), earlier);
    throw new InvalidArgumentError('Give text or a number.');
  };
  return (parseArg && isRepeated(parseArg) && Array.isArray(value) ? value : [value]).reduce(
    parse,
    undefined,
  );
}
