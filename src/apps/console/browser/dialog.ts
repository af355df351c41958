import { type Child, h } from './dom.js';
import { formatError } from './format.js';
import { button } from './widgets.js';

const TOAST_TIME = 6000;

/** A question in a dialog. */
export interface Question {
  readonly title: string;
  readonly content?: Child;
  /** The word on the button that says yes. */
  readonly action: string;
  readonly isDangerous?: boolean;
  /** Does what was asked. If it throws, the dialog stays open and shows why. */
  submit(): unknown;
}

/** A control with its label, for a dialog or a form. */
export function field(label: string, control: HTMLElement): HTMLElement {
  return h('label', { class: 'field' }, h('span', {}, label), control);
}

/** Opens a modal dialog. Resolves to true when `submit` has succeeded, or false on a cancel. */
export function ask({ title, content, action, isDangerous, submit }: Question): Promise<boolean> {
  const fault = h('p', { class: 'fault', role: 'alert' });
  const yes = h('button', { class: isDangerous ? 'danger' : 'primary' }, action);
  const cancel = button('Cancel', () => dialog.close());
  const form = h('form', {}, h('h2', {}, title), content, fault, h('footer', {}, yes, cancel));
  const dialog = h('dialog', { 'aria-label': title }, form);
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    yes.disabled = true;
    try {
      await submit();
      dialog.close('done');
    } catch (error) {
      fault.textContent = formatError(error);
    }
    yes.disabled = false;
  });
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve(dialog.returnValue === 'done');
    });
  });
}

/** Shows a message for a few seconds. */
export function toast(text: string, isFault = false): void {
  const message = h('div', { class: isFault ? 'toast fault' : 'toast' }, text);
  document.querySelector('.toasts')?.append(message);
  setTimeout(() => message.remove(), TOAST_TIME);
}
