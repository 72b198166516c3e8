import { test } from 'vitest';
import { times } from '../support/helpers.js';
import { expectWorkshopsRight } from './workshop.js';

test('1,000 random workshops get the best schedule of enumeration', () => expectWorkshopsRight(times(1000)));
