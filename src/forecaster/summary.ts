// What console.log shows of a forecaster.

import { isRecord } from '../core/options.js';
import { inspect } from '../core/platform.js';
import { show } from '../core/text.js';
import { isPanel, type Track } from '../evaluation/track.js';
import type { Forecaster } from './forecaster.js';

export function summarizeForecaster(
  kind: string,
  options: object,
  held: readonly Track[] | undefined,
  chosen: string | undefined,
): string {
  const fit = !held
    ? 'not fitted'
    : held.length > 1
      ? `fitted, with ${held.length} series`
      : `fitted, with ${show(held[0].series.name)} from ${held[0].series.index}`;
  const settings = Object.entries(options).map(([name, value]) => `  ${name}: ${brief(value)}`);
  return [`${kind}, ${fit}`, ...(chosen ? [`  ${chosen}`] : []), ...settings].join('\n');
}

/** An object goes by its name or its class. */
function brief(value: unknown): string {
  if (Array.isArray(value)) {
    const more = value.length > 12 ? `, and ${value.length - 12} more` : '';
    return `[${value.slice(0, 12).map(brief).join(', ')}${more}]`;
  }
  if (typeof value !== 'object' || value === null) return inspect(value);
  if ('name' in value && typeof value.name === 'string') return value.name;
  return isRecord(value) ? show(value) : value.constructor.name;
}

/** `describe` for a series that is known to be the forecaster's, by its id or its name, without the search for it. */
export function describeSeries({ setup, fitted, constructor: kind }: Forecaster, id: string): string {
  return setup.model.describe?.(fitted.fit, isPanel(fitted.current) ? id : undefined) ?? kind.name;
}
