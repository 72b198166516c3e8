import { test } from 'vitest';
import { expectExamplesToRun, pages, programOf } from './support/pages.js';

test.each(pages.slice(1).filter(programOf))('the examples of %s run without a warning', expectExamplesToRun);
