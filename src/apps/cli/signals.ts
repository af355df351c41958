export { stopOnSignal } from '../../runtime/index.js';
