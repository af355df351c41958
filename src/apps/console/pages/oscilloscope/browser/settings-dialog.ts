import { ask, field, formatNumber, h, type View } from '../../../browser/index.js';
import type { Settings } from '../wire.js';

function numberInput(
  value: number | undefined,
  limits: object = { min: 0, step: 'any' },
): HTMLInputElement {
  return h('input', { type: 'number', value, ...limits });
}

function checkbox(label: string, checked: boolean): [HTMLInputElement, HTMLElement] {
  const input = h('input', { type: 'checkbox', checked });
  return [input, h('label', { class: 'choice' }, input, label)];
}

/** Lets the operator change a probe's dMax, QTA and triggers. */
export function editSettings(
  { api }: View,
  name: string,
  { exponent, bins, qta, triggers }: Settings,
): Promise<boolean> {
  const width = h('input', { type: 'range', min: -10, max: 10, step: 1, value: exponent });
  const count = numberInput(bins, { min: 1, max: 16_384, required: true });
  const dMax = h('output', { class: 'muted' });
  const steps = [qta?.p25, qta?.p50, qta?.p75].map((delay) => numberInput(delay));
  const maxFailure = numberInput(qta && Number((100 * qta.maxFailure).toPrecision(10)));
  const load = numberInput(triggers.load, { min: 0, placeholder: 'off' });
  const [percentiles, percentilesLabel] = checkbox(
    'Fire when a percentile is missed',
    triggers.percentiles,
  );
  const [failure, failureLabel] = checkbox('Fire when too many fail', triggers.failure);

  const showDMax = (): void => {
    const binWidth = 2 ** width.valueAsNumber;
    dMax.value = `dMax = ${formatNumber(binWidth)} ms × ${count.value} = ${formatNumber(binWidth * Number(count.value))} ms`;
  };
  showDMax();
  const content = h(
    'div',
    { class: 'probe-settings', on: { input: showDMax } },
    h('div', {}, field('Bin width', width), field('Bins', count)),
    dMax,
    h(
      'div',
      {},
      steps.map((input, at) => field(`${25 * (at + 1)}% within, ms`, input)),
      field('May fail, %', maxFailure),
    ),
    percentilesLabel,
    failureLabel,
    field('Fire above this many samples in a window', load),
  );

  function chosen(): Settings {
    const [p25 = NaN, p50 = NaN, p75 = NaN] = steps.map((input) => input.valueAsNumber);
    const given = [...steps, maxFailure].filter((input) => input.value !== '').length;
    if (given > 0 && given < 4) throw new Error('A QTA needs all four of its figures, or none.');
    return {
      exponent: width.valueAsNumber,
      bins: count.valueAsNumber,
      qta: given > 0 ? { p25, p50, p75, maxFailure: maxFailure.valueAsNumber / 100 } : undefined,
      triggers: {
        load: load.value === '' ? undefined : load.valueAsNumber,
        percentiles: percentiles.checked,
        failure: failure.checked,
      },
    };
  }

  const path = `/api/deltaq/probes/${encodeURIComponent(name)}`;
  return ask({
    title: `Settings of ${name}`,
    content,
    action: 'Save',
    submit: () => api.send('PUT', path, chosen()),
  });
}
