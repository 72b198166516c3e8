// A program for Node that is bundled whole. It reads its inputs from the working folder, and prints its results.
import { readdirSync, readFileSync } from 'node:fs';
import * as lagcast from 'lagcast';
import { portable } from './portable.js';

async function main() {
  lagcast.onWarning(() => undefined);
  const files = Object.fromEntries(
    readdirSync('inputs').map((name) => [name, readFileSync(`inputs/${name}`)]),
  );
  const results = await portable(lagcast, files);
  const y = (await lagcast.readFrame('inputs/csv')).series('births').slice(-200);
  await lagcast.saveModel(await lagcast.loadModel('inputs/model'), 'copy.lagcast');
  const executor = lagcast.threadExecutor({ workers: 2 });
  const forecaster = await lagcast.loadModel('copy.lagcast');
  const result = await lagcast.backtest(forecaster, y, {
    steps: 7,
    initialTrainSize: 170,
    refit: true,
    executor,
  });
  await executor.close();
  await lagcast.writeReport(result, 'report.html', { data: y });
  await lagcast.trainNewModel({ modelName: 'births', modelDir: 'models', forecaster, data: y });
  console.log(JSON.stringify({ results, refitted: result.metrics }));
}

main();
