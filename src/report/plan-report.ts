import { check, checkOptions, rule, text } from '../core/options.js';
import { isPlanned, type Planned } from '../planning/planners/results.js';
import { writePage } from './html.js';
import { planBacktestPage, planPage, policyPage } from './pages/plan.js';

const subjectRule = rule(
  'the result of planReorder, planInventory, planStaffing, planDispatch or backtestPlan',
  isPlanned,
);

/** Writes one HTML page that works offline. It is apart from `writeReport` so that `lagcast` loads no planning. */
export async function writePlanReport(
  subject: Planned,
  path: string,
  options: { readonly title?: string } = {},
): Promise<void> {
  check('The subject of writePlanReport', subject, subjectRule);
  check('The path of writePlanReport', path, text);
  const { title } = checkOptions('writePlanReport', options, { title: text });
  const page =
    'byPeriod' in subject
      ? planBacktestPage(subject)
      : 'orderUpTo' in subject
        ? policyPage(subject)
        : planPage(subject);
  await writePage({ ...page, title: title ?? page.title }, path);
}
