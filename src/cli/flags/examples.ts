import type { Command } from 'commander';

/** By command: what an example does, and its arguments. */
const EXAMPLES: Readonly<Partial<Record<string, readonly [string, string]>>> = {
  '': ['Forecast four weeks, with an 80% interval', 'forecast sales.csv --horizon 28 --level 80'],
  forecast: [
    'Forecast four weeks with holidays, and draw it',
    'forecast sales.csv --horizon 28 --level 80 --country US --report forecast.html',
  ],
  backtest: [
    'See how well four weeks could be forecast in the past',
    'backtest sales.csv --horizon 28 --report backtest.html',
  ],
  compare: [
    'Rank three models on the same folds',
    'compare sales.csv --horizon 28 --methods default,ets,naive',
  ],
  'what-if': [
    'See what the promotions of a plan would sell',
    'what-if sales.csv --horizon 28 --exog promo --scenarios plans.csv',
  ],
  adjust: [
    'Apply the changes that were agreed, for Excel',
    'adjust next.csv changes.csv --output final.xlsx',
  ],
  reconcile: ['Share the total out by the forecasts of its parts', 'reconcile next.csv --method topDown'],
  log: ['Take every forecast that was issued to Excel', 'log issued --output issued.xlsx'],
  score: [
    'See how the logged forecasts did, step by step',
    'score issued sales.csv --by step --report scores.html',
  ],
  tune: [
    'Search the settings of boosted trees, for forecast --config',
    'tune sales.csv --horizon 28 --output tuned.json',
  ],
  aggregate: ['Forecast each series, and their sum', 'aggregate sales.csv --horizon 28 --level 80'],
  train: [
    'Train again if the model is over a week old',
    'train sales.csv --horizon 28 --model-dir models --max-age 7D',
  ],
  predict: [
    'Forecast with the models that train saved',
    'predict sales.csv --horizon 28 --model-dir models --output next.csv',
  ],
  models: ['List every version in a folder', 'models --model-dir models'],
  'models list': ['List the versions of the model north', 'models list north --model-dir models'],
  'models inspect': ['Show what version 3 learnt from', 'models inspect north 3 --model-dir models'],
  'models rollback': ['Forecast with version 3 again', 'models rollback north 3 --model-dir models'],
  anomalies: ['List the values that do not fit', 'anomalies sales.csv'],
  optimize: [
    'Run or resume an experiment for ten minutes',
    'optimize experiment.json --objective cost.js --max-seconds 600',
  ],
  worker: ['Take jobs from the Redis on this machine', 'worker --module cost.js'],
  decide: [
    'Find the best settings from a table of past runs',
    'decide problem.json history.csv --report decision.html',
  ],
  plan: ['Plan orders from a forecast of the sales', 'plan stock.json sales.csv --report plan.html'],
  schedule: ['Schedule the tasks of a file within a minute', 'schedule project.json --max-seconds 60'],
  solve: ['Solve a linear or integer program within a minute', 'solve model.mps --max-seconds 60'],
};

/** Ends the help of a command, and of those under it, with an example. */
export function addExamples(command: Command, path = ''): void {
  const [purpose, line] = EXAMPLES[path] ?? [];
  if (line) command.addHelpText('after', `\nExample:\n  # ${purpose}\n  lagcast ${line}`);
  for (const child of command.commands) addExamples(child, `${path} ${child.name()}`.trim());
}
