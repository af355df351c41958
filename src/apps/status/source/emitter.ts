import { z } from 'zod';
import { describe, Pid, parseConfig, VaktError } from '../../../runtime/index.js';
import { descriptionSchema, idSchema, MAX_NAME, MAX_PATTERNS } from '../bus/messages.js';
import { checkId, type StatusId, type StatusPattern } from '../id.js';
import { checkChoice, passes, STATUS_PRIORITIES, type StatusPriority } from '../priority.js';
import type { Source } from './source.js';

/** How an event is treated. */
export interface StatusAttributes {
  /** Keeps it, and sends it again at every refresh, so that a late collector learns of it. */
  readonly refresh?: boolean;
}

/** What an application says of itself beside its templates. */
export interface StatusApplication {
  readonly description?: string;
  readonly version?: string;
}

/** The ids that together show one side of an application. */
export interface StatusTemplateDefinition {
  readonly description?: string;
  readonly ids: readonly StatusPattern[];
}

/** Sends an event. A payload that is not data, or is too large, goes as its description. */
export type StatusCall = (id: StatusId, payload?: unknown, attributes?: StatusAttributes) => void;

const aboutSchema = z.strictObject({
  description: descriptionSchema.default(''),
  version: z.string().max(MAX_NAME).default(''),
});
const templateSchema = z.strictObject({
  description: descriptionSchema.default(''),
  ids: z.array(idSchema).min(1).max(MAX_PATTERNS),
});

function checkName(what: string, name: unknown): string {
  if (typeof name === 'string' && name.length >= 1 && name.length <= MAX_NAME) return name;
  const text = `The name of ${what} is 1 to ${MAX_NAME} characters`;
  throw new VaktError('badarg', `${text}, not ${describe(name).slice(0, 100)}.`);
}

/** What one application tells the bus with. Where System Status is not on, it sends nothing. */
export class StatusEmitter {
  /** One call for each priority of syslog. */
  readonly emergency: StatusCall = this.#callFor('emergency');
  readonly alert: StatusCall = this.#callFor('alert');
  readonly critical: StatusCall = this.#callFor('critical');
  readonly error: StatusCall = this.#callFor('error');
  readonly warning: StatusCall = this.#callFor('warning');
  readonly notice: StatusCall = this.#callFor('notice');
  readonly info: StatusCall = this.#callFor('info');
  readonly debug: StatusCall = this.#callFor('debug');
  readonly #source: Source | undefined;
  readonly #application: string;
  readonly #about: z.output<typeof aboutSchema>;

  /** @internal */
  constructor(source: Source | undefined, application: string, about: StatusApplication = {}) {
    this.#source = source;
    this.#application = checkName('an application', application);
    this.#about = parseConfig(aboutSchema, about);
  }

  /** Adds to the counter `['count', id]`, which is a refresh event. */
  count(id: StatusId, by = 1, priority: StatusPriority = 'info'): void {
    if (!this.#source) return;
    if (!Number.isFinite(by)) {
      throw new VaktError('badarg', `A counter moves by a number, not ${describe(by)}.`);
    }
    checkChoice('A priority', priority, STATUS_PRIORITIES);
    this.#source.count(
      { application: this.#application, id: checkId(['count', id]), priority },
      by,
    );
  }

  /** Stops refreshing an id, and takes it out of every view. A counter starts anew. */
  forget(id: StatusId): void {
    this.#source?.forget(this.#application, checkId(id));
  }

  /** Declares a template, or replaces the one of this name. */
  template(name: string, definition: StatusTemplateDefinition): void {
    const template = {
      name: checkName('a template', name),
      ...parseConfig(templateSchema, definition),
    };
    const { description: applicationDescription, version } = this.#about;
    const application = this.#application;
    this.#source?.declare({ application, applicationDescription, version, ...template });
  }

  /** Gives a process a heartbeat until it ends, which is the event `['process_down', name]`. */
  heartbeat(name: string, pid: Pid): void {
    if (!(pid instanceof Pid)) {
      throw new VaktError('badarg', `A heartbeat needs a pid, not ${describe(pid)}.`);
    }
    const process = { application: this.#application, name: checkName('a process', name), pid };
    this.#source?.watch(process);
  }

  #callFor(priority: StatusPriority): StatusCall {
    return (id, payload, attributes) => {
      const source = this.#source;
      const refresh = attributes?.refresh === true;
      if (!source || !(refresh || passes(priority, source.level))) return;
      source.emit({ application: this.#application, id: checkId(id), priority, payload, refresh });
    };
  }
}
