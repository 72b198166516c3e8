// This file lies one folder below the package's root, as the bundles in dist/ do, so these paths hold for both.

export const PACKAGE_JSON: URL = new URL('../package.json', import.meta.url);
export const KERNELS: Readonly<Record<'boosting' | 'neural', URL>> = {
  boosting: new URL('../wasm/boosting.wasm', import.meta.url),
  neural: new URL('../wasm/neural.wasm', import.meta.url),
};
export const WORKER_SCRIPT: URL = new URL('../dist/worker.js', import.meta.url);
export const HIGHS_WORKER_SCRIPT: URL = new URL('../dist/highs-worker.js', import.meta.url);
export const CP_SAT_SCRIPT: URL = new URL('../dist/cp-sat-child.js', import.meta.url);
export const REPORT_SCRIPT: URL = new URL('../dist/report-page.js', import.meta.url);
export const REPORT_STYLE: URL = new URL('../dist/report-page.css', import.meta.url);
