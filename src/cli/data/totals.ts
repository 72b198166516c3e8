// A series that is the sum of the others beside it. Forecast with them, it would be counted twice.
import { showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { isTotalLabel, mentionsTotal, subjectOfTotal } from '../../io/total-labels.js';
import { joinRows } from '../../series/align.js';
import type { Target } from './input.js';

/** Published parts are rounded, so their sum may miss the total by this share. */
const ROUNDING = 0.005;

/**
 * The targets without those that are called a total and are one. A measure such as `Total costs` stays, unless the
 * targets are to be added up.
 */
export function withoutTotals(targets: Target[], areAdded: boolean): Target[] {
  const labelsOf = ({ groups, series }: Target): string[] => (groups ? Object.values(groups) : [series.name]);
  const isTotal = (label: string): boolean => isTotalLabel(label) || mentionsTotal(label);
  const leaves = targets.filter((target) => !labelsOf(target).some(isTotal));
  if (leaves.length === targets.length) return targets;
  const totals = targets.filter((target) => {
    const labels = labelsOf(target);
    if (!labels.some(isTotal) || !(target.groups || areAdded || isTotalLabel(labels[0]))) return false;
    // Each id column is the same as the total's, or is what the total is of, or is summed over.
    const covers = (label: string, own: string): boolean =>
      label === '' ||
      label === own ||
      isTotalLabel(label) ||
      (isTotal(label) && (labels.length === 1 || subjectOfTotal(label) === own));
    const column = columnOf(target);
    const parts = leaves.filter(
      (leaf) => columnOf(leaf) === column && labelsOf(leaf).every((own, j) => covers(labels[j], own)),
    );
    return parts.length > 0 && leaves.length > 1 && isSumOf(target, parts);
  });
  if (totals.length === 0) return targets;
  const names = showList(
    totals.map(({ series }) => series.name),
    5,
  );
  warn('SERIES_SKIPPED', `Left out as the sum of other series: ${names}. To keep it, use --all-series.`);
  return targets.filter((target) => !totals.includes(target));
}

/** Where each id has several columns, the name of a series ends in that of its column. */
function columnOf({ series, groups }: Target): string {
  return groups ? series.name.slice(Object.values(groups).join('/').length) : '';
}

function isSumOf({ series: total }: Target, parts: readonly Target[]): boolean {
  const sums = new Float64Array(total.length);
  for (const { series } of parts) {
    if (series.categories) return false;
    joinRows(series.index, total.index).forEach((row, i) => {
      sums[i] += series.values[row] || 0;
    });
  }
  let [gap, size] = [0, 0];
  total.values.forEach((value, i) => {
    gap += Math.abs(value - sums[i]) || 0;
    size += Math.abs(value) || 0;
  });
  return size > 0 && gap <= ROUNDING * size;
}
