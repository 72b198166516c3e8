import { test } from 'vitest';
import { times } from '../support/helpers.js';
import { expectCornersRight, expectWideCostsRight } from './corners.js';

test('3,000 models for HiGHS have the optimum of enumeration', () => expectCornersRight(times(3000), false));
test('10,000 models for CP-SAT have it', () => expectCornersRight(times(10_000), true));
test('4,000 models with costs from 1e-6 to 1e12 have it, or say so', () => expectWideCostsRight(times(4000)));
