import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readModel, solve } from '../../src/plan.js';
import { describeShared, sharedPath } from '../support/shared.js';

describeShared('published MPS files', () => {
  const names = 'afiro bell5 dcmulti egout flugpl forest6 galenet gas11 infeasible-mip0 lseu p0548'.split(
    ' ',
  );

  test.each(names)('%s gives its known optimum or status', async (name) => {
    const optima = JSON.parse(readFileSync(sharedPath('data/planning/optima.json'), 'utf8'));
    const { status, optimum } = (optima.instances ?? optima)[`mps/${name}.mps`];
    const model = await readModel(sharedPath(`data/planning/mps/${name}.mps`));
    const result = await solve(model, { explain: status === 'infeasible' && name !== 'forest6' });
    expect(result.status).toBe(status);
    if (optimum !== null) expect(Math.abs(result.objective / optimum - 1)).toBeLessThan(1e-6);
    if (result.conflict) expect(result.relaxation.changes).not.toEqual([]);
  });
});
