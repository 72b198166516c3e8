// What a report says of the model behind a forecast.

import type { Track } from '../../evaluation/track.js';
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

/** What each driver is worth, where the model can say. */
export function effectsTable({ setup, fitted }: Forecaster, track: Track): Block[] {
  // A series of a hierarchy that is only added up or shared out has no effects of its own.
  if (setup.model.coherence?.isBase(track) === false) return [];
  const effects = setup.model.findings?.(fitted.fit, track.id || undefined)?.effects ?? [];
  const rows = effects.map(({ driver, change, share }) => [driver, change, Math.round(1000 * share) / 10]);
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
