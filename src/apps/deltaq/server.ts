import {
  type Behaviour,
  type CallHandlers,
  genServer,
  messageOf,
  parseConfig,
  readTextFile,
  type ServerSelf,
  type Store,
  supervisor,
  VaktError,
} from '../../runtime/index.js';
import { type DeltaqConfig, deltaqSchema } from './config.js';
import { parseDiagram } from './diagram/parser.js';
import { DELTAQ_SCOPE, type ScopeProtocol } from './messages.js';
import { Scope } from './scope/scope.js';
import { snapshotOf } from './scope/views.js';

/** Answers with what `work` gives, or refuses with what it throws. */
function answer<T>(
  self: ServerSelf,
  work: () => T | Promise<T>,
): ReturnType<typeof self.replyWhen<T>> {
  return self.replyWhen(new Promise<T>((resolve) => resolve(work())));
}

const calls: CallHandlers<Scope, ScopeProtocol> = {
  samples: (scope, { node, runs }, self) => answer(self, () => scope.take(node, runs)),
  configure_probe: (scope, { name, settings }, self) =>
    self.replyWhen(scope.configure(name, settings)),
  remove_probe: (scope, { name }, self) => self.replyWhen(scope.remove(name)),
  get_probes: (scope) => scope.summaries(),
  get_probe: (scope, { name }, self) => answer(self, () => scope.view(name)),
  set_diagram: (scope, { text }, self) => self.replyWhen(scope.setDiagram(text)),
  get_diagram: (scope) => scope.diagramText,
  get_fired: ({ triggers }) => triggers.captures.map(({ fired }) => fired).reverse(),
  get_snapshot({ triggers }, { id }, self) {
    const capture = triggers.captures.find(({ fired }) => fired.id === id);
    return capture
      ? snapshotOf(capture)
      : self.refuse(new VaktError('no_such_snapshot', 'That snapshot is not kept.'));
  },
};

/** The text of a `.dq` file, checked. */
export function readDiagramFile(file: string): string {
  const text = readTextFile(file);
  try {
    parseDiagram(text);
  } catch (cause) {
    throw new VaktError('bad_diagram', `${file}: ${messageOf(cause)}`, { cause });
  }
  return text;
}

/**
 * The oscilloscope's processes, of which all connected nodes have one set. EVA should be running.
 */
export function deltaqSupervisor({
  store,
  ...config
}: DeltaqConfig & { store: Store }): Behaviour<void> {
  const settings = parseConfig(deltaqSchema, config);
  const diagram = settings.diagramFile === undefined ? '' : readDiagramFile(settings.diagramFile);
  const start = genServer({
    init: (_, self) => new Scope(self, store, { ...settings, diagram }),
    calls,
    info: (scope, { type }) => (type === 'window_over' ? scope.closeWindow() : undefined),
  });
  return supervisor({
    intensity: 10,
    period: 1000,
    children: [{ id: 'deltaq_scope', name: DELTAQ_SCOPE, start }],
  });
}
