// autoForecaster's accuracy on values that it never saw. `m4` is the competition's test; `m4-inner` holds out the end of
// the training file, and is the one to develop against; `others` is the other shared data sets.
import {
  autoForecaster,
  ForecasterSeasonalNaive,
  onWarning,
  Panel,
  readFrame,
  readPanel,
} from '../dist/index.js';
import { m4, sharedFile } from './data.js';

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const errors = (actual, forecast) =>
  Array.from(actual, (value, i) => Math.abs(value - forecast[i])).filter((error) => !Number.isNaN(error));
const HORIZON = 48;
onWarning(() => undefined);

async function scoreM4(train, actualOf) {
  const start = performance.now();
  const forecaster = await autoForecaster(train, { horizon: HORIZON });
  const forecasts = forecaster.predict(HORIZON);
  const seconds = (performance.now() - start) / 1000;
  const scores = train.ids.map((id) => {
    const [past, actual, forecast] = [train.series(id).values, actualOf(id), forecasts.series(id).values];
    const sizes = errors(actual, forecast);
    return [
      mean(sizes.map((size, i) => (200 * size) / (Math.abs(actual[i]) + Math.abs(forecast[i])))),
      mean(sizes) / mean(errors(past.subarray(24), past)),
    ];
  });
  const [smape, mase] = [0, 1].map((k) => mean(scores.map((pair) => pair[k])));
  console.log(forecaster.notes.join('\n'));
  console.log(
    `sMAPE ${smape.toFixed(3)}, MASE ${mase.toFixed(3)}, OWA ${((smape / 18.383 + mase / 2.395) / 2).toFixed(3)}, ${seconds.toFixed(0)} s`,
  );
}

const OTHERS = [
  ['h2o-exog.csv', 'y', 12, 12],
  ['uk-flights.csv', undefined, 14, 7],
  ['madrid-transport.csv', 'total', 14, 7],
  ['bike-sharing.csv', 'users', 36, 24],
  ['vic-electricity.csv', 'Demand', 48, 48],
];

const PARTS = {
  async m4() {
    const test = await readPanel(sharedFile('m4-hourly-test.csv'), { layout: 'rows' });
    await scoreM4(await m4(), (id) => test.series(id).values);
  },
  async 'm4-inner'() {
    const all = await m4();
    const cut = (id) => all.series(id).slice(0, all.series(id).length - HORIZON);
    await scoreM4(Panel.from(Object.fromEntries(all.ids.map((id) => [id, cut(id)]))), (id) =>
      all.series(id).values.subarray(-HORIZON),
    );
  },
  // Chosen and fitted on the first 85%, and scored on the rest one horizon at a time.
  async others() {
    for (const [file, column, horizon, seasonLength] of OTHERS) {
      const frame = await readFrame(sharedFile(file));
      const y = frame.series(column ?? frame.columns[0]);
      const cut = Math.floor(0.85 * y.length);
      const ends = Array.from(
        { length: Math.floor((y.length - cut) / horizon) },
        (_, k) => cut + k * horizon,
      );
      const mae = (model) =>
        mean(
          ends.flatMap((end) =>
            errors(
              y.values.subarray(end, end + horizon),
              model.predict(horizon, { lastWindow: y.slice(0, end) }).values,
            ),
          ),
        );
      const start = performance.now();
      const forecaster = await autoForecaster(y.slice(0, cut), { horizon });
      const seconds = (performance.now() - start) / 1000;
      const ratio = mae(forecaster) / mae(new ForecasterSeasonalNaive({ seasonLength }).fit(y));
      console.log(
        `${file}, ${horizon} steps: ${ratio.toFixed(2)} of the seasonal naive's MAE, ${seconds.toFixed(0)} s. ${forecaster.notes[0]}`,
      );
    }
  },
};

for (const part of process.argv.length > 2 ? process.argv.slice(2) : ['others', 'm4']) await PARTS[part]();
