// What a report says of the model behind a forecast.

import type { Forecaster } from '../../forecaster/forecaster.js';
import { describeSeries } from '../../forecaster/summary.js';
import type { Block } from '../charts/blocks.js';

export function modelNotes(forecaster: Forecaster, id: string): Block {
  const { id: name, version, fittedAt } = forecaster.fitInfo;
  const stamp = fittedAt && `Fitted on ${fittedAt.slice(0, 10)} by lagcast ${version}.`;
  const items = [
    `${name === undefined ? '' : `${name}: `}${describeSeries(forecaster, id)}`,
    ...(stamp ? [stamp] : []),
  ];
  return { kind: 'notes', title: 'Model', items };
}

interface Effect {
  readonly driver: string;
  readonly change: string;
  readonly share: number;
}

/** What each driver is worth, where the model can say. */
export function effectsTable(
  forecaster: Forecaster & { effects?(id?: string): readonly Effect[] },
  id: string,
): Block[] {
  const rows = (forecaster.effects?.(id || undefined) ?? []).map(({ driver, change, share }) => [
    driver,
    change,
    Math.round(1000 * share) / 10,
  ]);
  const note = 'The change in the forecast, with all else as usual.';
  return rows.length > 0
    ? [
        {
          kind: 'table',
          title: 'What the drivers are worth',
          note,
          columns: ['Driver', 'Change', 'Effect %'],
          rows,
        },
      ]
    : [];
}
