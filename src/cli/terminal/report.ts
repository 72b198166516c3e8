// `--report FILE`. The code that draws is loaded only when the flag is given.
import { stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { Option } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { Page } from '../../report/charts/blocks.js';
import type { PublishFlags } from '../publish.js';
import { note } from './messages.js';

type Pages = typeof import('../../report/pages.js');

export const reportOption = (): Option =>
  new Option('--report <file>', 'also write charts, as one HTML page');

/** Refuses, before any work is done, a report that has no folder or would replace another file of this run. */
export async function checkReport(
  {
    report,
    output,
    exogFile,
    config,
    adjust,
  }: Pick<PublishFlags, 'report' | 'output' | 'exogFile' | 'config' | 'adjust'>,
  ...inputs: string[]
): Promise<void> {
  if (report === undefined) return;
  const refuse = (reason: string): never => {
    throw new LagcastError('INVALID_OPTION', `--report ${show(report)} ${reason}`);
  };
  const others = [...inputs, exogFile, config, adjust, output].filter((path) => path !== undefined);
  const [folder, target, ...files] = await Promise.all(
    [dirname(report), report, ...others].map((path) => stat(path).catch(() => undefined)),
  );
  const isTaken = (path: string, i: number): boolean =>
    resolve(path) === resolve(report) ||
    (!!target && files[i]?.ino === target.ino && files[i].dev === target.dev);
  if (others.some(isTaken))
    refuse('is also an input or the output, which would be lost. Choose another name.');
  if (report === '' || target?.isDirectory()) refuse('is not a file. Give a name such as report.html.');
  if (!folder?.isDirectory()) refuse('is in a folder that does not exist. Create it, or choose another.');
}

export async function saveReport(path: string | undefined, build: (pages: Pages) => Page): Promise<void> {
  if (path === undefined) return;
  const pages = await import('../../report/pages.js');
  await pages.writePage(build(pages), path);
  note(`wrote the report to ${show(path)}`);
}
