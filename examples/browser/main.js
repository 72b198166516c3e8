// Forecasts the first series of a dropped file. Bundle it, and open index.html:
//   npx esbuild main.js --bundle --minify --outfile=bundle.js
import { defaultForecaster, onWarning, readPanel, toCsv, toSvg } from 'lagcast';

const element = (id) => document.getElementById(id);

async function forecast(file) {
  const notes = [];
  const stopListening = onWarning(({ message }) => notes.push(message));
  element('status').textContent = `Forecasting ${file.name}...`;
  element('chart').replaceChildren();
  element('download').hidden = true;
  try {
    const steps = element('steps').valueAsNumber;
    const panel = await readPanel(file);
    // The fit holds up the page, so the message is painted first.
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    const forecaster = defaultForecaster({ horizon: steps }).fit(panel.series(panel.ids[0]));
    element('chart').innerHTML = toSvg(forecaster, { steps });
    const csv = toCsv(forecaster.predictInterval(steps));
    Object.assign(element('download'), { href: `data:text/csv,${encodeURIComponent(csv)}`, hidden: false });
    element('status').textContent = [`${forecaster.describe()}.`, ...notes].join(' ');
  } catch (error) {
    element('status').textContent = error.message;
  } finally {
    stopListening();
  }
}

element('file').addEventListener('change', ({ target }) => target.files[0] && forecast(target.files[0]));
document.addEventListener('dragover', (event) => event.preventDefault());
document.addEventListener('drop', (event) => {
  event.preventDefault();
  if (event.dataTransfer.files[0]) forecast(event.dataTransfer.files[0]);
});
