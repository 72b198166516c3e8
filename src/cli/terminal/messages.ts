/** The library's names for things, and what a user of the command types for them. */
const FLAGS: readonly [RegExp, string][] = [
  [/set timeColumn to null/g, 'use --no-time-column'],
  [/(?<=\bset )(freq|decimal|encoding|format|country|state|sheet|table|layout)\b/gi, '--$1'],
  [/^(freq)\b/g, '--$1'],
  [/set repair to false/g, 'use --no-repair'],
  [/\bholidays\(\{ country \}\)/g, '--country'],
  [/\bholidays\(\{ dates \}\)/g, '--holiday-dates'],
  [/(?<=as |or )exog(?=[.,])/g, '--exog'],
  [/\bpastExogLags\b/g, '--past-exog-lags'],
  [/\bpastExog\b/g, '--past-exog'],
  [/\bstaticFeatures\b/g, '--static'],
  [/\bfalseAlarmRate\b/g, '--false-alarm-rate'],
  [
    /This ForecasterDirect (has models .*) Raise its steps option/g,
    'The saved model $1 Train it with a longer --horizon',
  ],
  [/^, aggregate $/g, ' --aggregate '],
  [/ and (?=fillValue 0)/g, ' '],
  [/\bregularize\(\)/g, '--duplicates'],
  [/\bresample\(\)(?: at freq)?/g, '--resample'],
  [/\bvalueColumn\b/g, '--target'],
  [/\bnaValues( to(?= -?\d))?\b/g, '--na'],
  [/\bclosedDays\b/g, '--closed-days'],
  [/\btextColumns\b/g, '--text'],
  [/\b(time|id)Column\b/g, '--$1-column'],
  [/\btimeFormat\b/g, '--time-format'],
  [/\btimeZone\b/g, '--time-zone'],
  [/\bdropMissing\b/g, '--drop-missing'],
  [/\bendDev\b/g, '--end-dev'],
  [/\btrainRatio\b/g, '--train-ratio'],
  [/\bwindowSize\b/g, '--window-size'],
  [/\bmodelName\b/g, '--model'],
  [/\bfillValue( to)?\b/g, '--fill-value'],
  [/(?<=\bset )min\b/g, '--min'],
  [/\bset skipDamaged\b/g, 'give --skip-damaged'],
  [/\bforecastColumn\b/g, '--forecast-column'],
  [/(?<=Give )(groups|errors)(?=[.,])/g, '--$1'],
  [/\btotalBy\(\)/g, '--total-by'],
  [/\bfillGaps\b/g, '--fill-gaps'],
  [/\binitialTrainSize\b/g, '--initial-train-size'],
  [/(?<=Add the missing rows|Fill it in)(?=\.)/g, ', in the file (with an empty target) or in --exog-file'],
];

/** A library message with its options spelled as flags. Quoted text is the user's, and stays as it is. */
export function inFlagTerms(message: string): string {
  return message
    .split(/("(?:[^"\\]|\\.)*")/)
    .map((part, i) =>
      i % 2 === 1 ? part : FLAGS.reduce((text, [name, flag]) => text.replace(name, flag), part),
    )
    .join('');
}

/** Progress and warnings go to standard error, so that standard output is only CSV. */
export function note(message: string): void {
  // On a terminal, a progress bar may be on the line.
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${message}\n`);
}
