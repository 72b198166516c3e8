// How a model compares with the seasonal naive, in words.

import type { Page } from '../charts/blocks.js';
import { counted, formatNumber, formatPercent } from '../charts/format.js';
import { type Errors, errorsOf, type Scored } from './scored.js';

/** The model's error over the naive's. Two perfect forecasts are level. */
export function ratioOf({ model, naive }: Errors): number {
  return model === naive ? 1 : model / naive;
}

/** Completes "its error was ...". */
export function comparison(errors: Errors): string {
  const ratio = ratioOf(errors);
  const percent = Math.round(100 * Math.abs(ratio - 1));
  if (ratio === Infinity) return 'higher than that of the seasonal naive, which made none';
  if (percent === 0) return 'the same as the seasonal naive’s';
  if (ratio >= 2) return `${formatNumber(ratio, 2)} times the seasonal naive’s`;
  return `${ratio > 0 && ratio < 1 ? Math.min(percent, 99) : percent}% ${ratio < 1 ? 'lower' : 'higher'} than the seasonal naive’s`;
}

export function verdict(scored: Scored): string {
  const errors = errorsOf(scored);
  const tested = `Over ${counted(scored.rows.length, 'past forecast')}`;
  if (!scored.classifies) return `${tested}, the model’s error was ${comparison(errors)}.`;
  const [model, naive] = [errors.model, errors.naive].map((error) => formatPercent(1 - error));
  return `${tested}, the model was right ${model} of the time, and the seasonal naive ${naive}.`;
}

export function errorFacts(scored: Scored): Page['facts'] {
  const { model, naive } = errorsOf(scored);
  const format = (error: number): string =>
    scored.classifies ? formatPercent(1 - error) : formatNumber(error);
  return [
    [scored.classifies ? 'Accuracy' : 'Mean absolute error', format(model)],
    ['Seasonal naive', format(naive)],
  ];
}
