// What the command makes its reports from. It has a model for each series, and so puts the sections together itself.
export { writePage } from './html.js';
export { aggregatePage } from './pages/aggregate.js';
export { anomaliesPage } from './pages/anomalies.js';
export { backtestPage, backtestSection } from './pages/backtest.js';
export { comparisonPage } from './pages/comparison.js';
export { decisionPage } from './pages/decision.js';
export { forecastSections } from './pages/forecast.js';
export { adjustmentsTable } from './pages/numbers.js';
export { scenariosPage } from './pages/scenarios.js';
export { schedulePage } from './pages/schedule.js';
export { score } from './pages/scored.js';
export { scoresPage } from './pages/scores.js';
export { optimizerPage, tuningPage } from './pages/search.js';
export { roomFor, seriesPage } from './pages/series.js';
