import { ask, button, h, type View } from '../../../browser/index.js';

const PATH = '/api/deltaq/diagram';

/** Puts the caret where an error says that the fault is. */
function pointAt(area: HTMLTextAreaElement, error: unknown): void {
  const [, line, column] = (/Line (\d+), column (\d+)/.exec(String(error)) ?? []).map(Number);
  if (!line || !column) return;
  const at = area.value
    .split('\n')
    .slice(0, line - 1)
    .reduce((sum, text) => sum + text.length + 1, column - 1);
  area.focus();
  area.setSelectionRange(at, at + 1);
}

function edit({ api }: View, text: string): Promise<boolean> {
  const area = h(
    'textarea',
    { class: 'mono diagram-text', rows: 12, spellcheck: 'false', 'aria-label': 'Diagram' },
    text,
  );
  const hint = 'name = first -> s:probe -> f:race(x, y) -> a:both(x, y) -> p:pick[0.9, 0.1](x, y);';
  return ask({
    title: 'Outcome diagram',
    content: [area, h('small', { class: 'muted mono' }, hint)],
    action: 'Apply',
    submit: () =>
      api.send('PUT', PATH, { text: area.value }).catch((error) => {
        pointAt(area, error);
        throw error;
      }),
  });
}

/** The buttons that edit, load and save the diagram. */
export function diagramControls(
  view: View,
  text: () => string,
  changed: () => void,
): HTMLElement[] {
  const picker = h('input', { type: 'file', accept: '.dq', hidden: true });
  picker.addEventListener('change', () =>
    view.act(async () => {
      const bytes = new Uint8Array((await picker.files?.[0]?.arrayBuffer()) ?? []);
      picker.value = '';
      await view.api.send('PUT', PATH, {
        base64: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')),
      });
      changed();
    }),
  );
  return [
    button('Edit diagram', () => edit(view, text()).then(changed)),
    button('Load', () => picker.click()),
    button('Save', () => view.act(() => view.api.download(PATH, 'system.dq'))),
    picker,
  ];
}
