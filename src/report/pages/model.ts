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

export function effectsTable(_forecaster: Forecaster, _id: string): Block[] {
  return [];
}
