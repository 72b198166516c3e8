import { ForecasterSeasonalNaive, handleTraining, register, Series } from 'lagcast';

register('retrain', () =>
  handleTraining({
    modelName: 'scheduled',
    modelDir: process.env.MODEL_DIR,
    data: Series.from([1, 2, 3, 4, 5, 6]),
    forecaster: new ForecasterSeasonalNaive({ seasonLength: 2 }),
    force: true,
  }),
);
