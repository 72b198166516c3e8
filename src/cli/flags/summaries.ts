// The flags that break scores down.
import { type Command, InvalidArgumentError } from 'commander';
import {
  BREAKDOWNS,
  type Breakdown,
  type Summaries,
  type SummaryOptions,
} from '../../evaluation/summaries.js';
import { period } from '../publish.js';
import { repeated } from './parsers.js';

export interface SummaryFlags {
  readonly by?: string[];
  readonly period?: string;
}

/** `--by week` is short for `--by period --period week`. */
const PERIODS = ['day', 'week', 'month', 'quarter', 'year'];

export function addSummaryFlags(command: Command, without: readonly Breakdown[] = []): Command {
  const known = [...BREAKDOWNS.filter((name) => !without.includes(name)), ...PERIODS];
  const breakdowns = (text: string): string => {
    if (text.split(',').every((name) => known.includes(name))) return text;
    throw new InvalidArgumentError(`Choose from ${known.join(', ')}.`);
  };
  return command
    .option('--by <what>', `also score by ${known.join(', ')}; repeat for more`, repeated(breakdowns))
    .option('--period <period>', 'for --by period: D, W, M, Q or Y (default: by frequency)', period);
}

export function summaryOptionsOf({
  by = [],
  period: given,
}: SummaryFlags): SummaryOptions & { by: Breakdown[] } {
  const names = [...by.flatMap((list) => list.split(',')), ...(given === undefined ? [] : ['period'])];
  return {
    by: [...new Set(names.map((name) => (PERIODS.includes(name) ? 'period' : (name as Breakdown))))],
    period: given ?? names.findLast((name) => PERIODS.includes(name)),
  };
}

/** Each row of some summaries, with what it is by. */
export function summaryRows(
  summaries: Summaries,
): [by: Breakdown, key: string, metrics: Record<string, number>][] {
  return BREAKDOWNS.flatMap((by) => {
    const rows: Map<string | number, Record<string, number>> = Reflect.get(
      summaries,
      `by${by[0].toUpperCase()}${by.slice(1)}`,
    ) ?? new Map();
    return Array.from(rows, ([key, metrics]): [Breakdown, string, Record<string, number>] => [
      by,
      String(key),
      metrics,
    ]);
  });
}
