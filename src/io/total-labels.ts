// What pivot tables, dashboards and statistical offices call a sum.
import type { Cell } from './table.js';

const TOTAL =
  /(?<![\p{L}\d])(?:(?:sub|grand)?tota(?:ls?|a?le?|les|ux|ali?)|(?:gesamt|insgesamt|zwischensumme|eindtotaal)(?:ergebnis|summe)?|summe|summa|suma|sum|razem|ogółem|celkem|toplam|yhteensä|i alt|итого?|всего)(?![\p{L}\d])|[合总總小累総][计計]|^計$|集計|[합총소]계|요약/iu;
const OTHER_SUMMARY =
  /(?<![\p{L}\d])(?:average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|summary|overall|all|annual|ytd|year to date|result|ergebnis|durchschnitt|mittelwert|moyenne|promedio|m[eé]dia)(?![\p{L}\d])|平均/iu;

/** Whether a label has a word for a sum, as `Grand Total`, `2024 Total` and `Total costs` have. */
export function mentionsTotal(label: Cell): boolean {
  return typeof label === 'string' && label.length < 80 && TOTAL.test(label);
}

/** Whether a label says no more than that it is a sum. */
export function isTotalLabel(label: string): boolean {
  return /^all$/i.test(label) || (mentionsTotal(label) && subjectOfTotal(label) === '');
}

/** What a sum is of: `North` for `North Total`. */
export function subjectOfTotal(label: string): string {
  return label
    .replace(TOTAL, '')
    .replace(/\b(?:grand|sub|of|for|general|geral|complessivo)\b|général|общий/gi, '')
    .replace(/^[\s:*_()-]+|[\s:*_()-]+$/g, '');
}

/** Whether a label has a word for a sum, an average or the like. */
export function isSummaryLabel(label: Cell): boolean {
  return (
    mentionsTotal(label) || (typeof label === 'string' && label.length < 80 && OTHER_SUMMARY.test(label))
  );
}
