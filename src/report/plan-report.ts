import { check, checkOptions, isRecord, rule, text } from '../core/options.js';
import type { PlanBacktest } from '../planning/planners/backtest.js';
import { writePage } from './html.js';
import { type AnyPlan, planBacktestPage, planPage } from './pages/plan.js';

const subjectRule = rule(
  'the result of planInventory, planStaffing, planDispatch or backtestPlan',
  (value) => isRecord(value) && ('byPeriod' in value || ('pathCosts' in value && 'demand' in value)),
);

/** Writes one HTML page that works offline. It is apart from `writeReport` so that `lagcast` loads no planning. */
export async function writePlanReport(
  subject: AnyPlan | PlanBacktest,
  path: string,
  options: { readonly title?: string } = {},
): Promise<void> {
  check('The subject of writePlanReport', subject, subjectRule);
  check('The path of writePlanReport', path, text);
  const { title } = checkOptions('writePlanReport', options, { title: text });
  const page = 'byPeriod' in subject ? planBacktestPage(subject) : planPage(subject);
  await writePage({ ...page, title: title ?? page.title }, path);
}
