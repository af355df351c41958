// What a page is built with. See docs/console.md.
export { ApiError } from './api.js';
export { ask, field, toast } from './dialog.js';
export { type Child, h, patch, svg } from './dom.js';
export {
  formatAge,
  formatBytes,
  formatCount,
  formatData,
  formatDuration,
  formatNumber,
  formatTime,
} from './format.js';
export { type Mark, Plot, type PlotOptions, type PlotSeries } from './plot.js';
export { SEVERITIES, severityBadge, severityIcon } from './severity.js';
export { type Column, Table, type TableOptions } from './table.js';
export { colorOf } from './theme.js';
export type { View } from './view.js';
export { button, card, empty, facts, search, select, stat, type Tone, tag } from './widgets.js';
