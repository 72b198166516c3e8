// From a forecast to settings: the cheapest way to staff a check-in hall for the next two hours at Boston.
// The departures are real. The log of past shifts, check-in.csv, is simulated.
import { readFile } from 'node:fs/promises';
import { decide, ForecasterRecursive, forecastScenarios, Ridge, readFrame } from 'lagcast';

const here = (path) => new URL(path, import.meta.url);

const airports = await readFrame(here('../data/airport-departures.csv'), { timeZone: 'America/New_York' });
const forecaster = new ForecasterRecursive({ estimator: new Ridge(), lags: [1, 2, 24, 168] });
forecaster.fit(airports.series('BOS').slice(0, '2001-06-29T08:00'));
const departures = forecaster.predictQuantiles(2, { quantiles: [0.1, 0.5, 0.9] });

const problem = JSON.parse(await readFile(here('check-in.json'), 'utf8'));
const { scenarios } = await decide(
  { ...problem, objectives: [{ column: 'cost', direction: 'minimize' }] },
  here('check-in.csv'),
  { scenarios: forecastScenarios({ departures }) },
);

console.table(
  scenarios.map(({ name, context, best }) => ({
    scenario: name,
    departures: Math.round(Number(context.departures)),
    ...best.settings,
    cost: Math.round(best.predictions.cost.value),
    wait: Number(best.predictions.wait.value.toFixed(1)),
  })),
);
