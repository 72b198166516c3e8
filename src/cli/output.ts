import { stat } from 'node:fs/promises';
import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { formatOf } from '../io/write.js';
import type { CommonFlags } from './flags.js';

/** Refuses, before any work is done, an output that cannot be written or that would replace an input. */
export async function checkOutput(file: string, { output, exogFile }: CommonFlags): Promise<void> {
  if (output === undefined) return;
  formatOf(output);
  const [target, ...inputs] = await Promise.all(
    [output, file, exogFile ?? file].map((path) => stat(path).catch(() => undefined)),
  );
  if (target?.isFile() && inputs.some((input) => input?.ino === target.ino && input.dev === target.dev)) {
    throw new LagcastError(
      'INVALID_OPTION',
      `--output ${show(output)} is an input file, which would be lost. Choose another name.`,
    );
  }
}
