// Where `lagcast plan` and `lagcast schedule` put a plan.
import { stat } from 'node:fs/promises';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { Output } from '../../io/files/output.js';
import { csvLines } from '../../io/files/write.js';
import { linesOf, planFormatOf } from '../../planning/sheets/write.js';
import { isForReading } from '../terminal/output.js';
import { alignedTable } from '../terminal/table.js';

/** Refuses, before any work is done, an output that cannot be written or that would replace an input. */
export async function checkPlanOutput(
  output: string | undefined,
  inputs: readonly (string | undefined)[],
): Promise<void> {
  if (output === undefined) return;
  planFormatOf(output);
  const [target, ...files] = await Promise.all(
    [output, ...inputs].map((path = '') => stat(path).catch(() => undefined)),
  );
  if (target?.isFile() && files.some((file) => file?.ino === target.ino && file.dev === target.dev))
    throw new LagcastError(
      'INVALID_OPTION',
      `--output ${show(output)} is an input file, which would be lost. Choose another name.`,
    );
}

/** CSV, or on a terminal a rounded table. */
export function printOutput(table: Output): void {
  const [header, ...rows] = linesOf(table);
  process.stdout.write(
    isForReading({}) ? alignedTable(header as string[], rows) : csvLines([header, ...rows]),
  );
}
