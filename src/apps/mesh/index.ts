export {
  type MeasurementOptions,
  type MeasurementTypeOptions,
  Mesh,
  type ThresholdOptions,
} from './client.js';
export { type MeshConfig, meshSchema, type SamplingOptions } from './config.js';
export {
  type CreationOrder,
  type InterfaceModule,
  InterfaceModules,
  type MeasurementOrder,
  type ThresholdOrder,
  type TypeOrder,
} from './interfaces.js';
export * as meshLib from './lib.js';
export {
  MEASUREMENT_REPORT,
  MESH_SERVER,
  type Measurement,
  type MeasurementAdminState,
  type MeasurementOverview,
  type MeasurementPoint,
  type MeasurementQuery,
  type MeasurementReport,
  type MeasurementType,
  type MeshProtocol,
  type MeshStatistics,
  type OperabilityState,
  type Threshold,
  type ThresholdId,
  type ThresholdStatus,
  type ThresholdValue,
  type Tidemark,
  type Tidemarks,
  type TypeAdminState,
} from './messages.js';
export type { ReadSample } from './sampling/probes.js';
export { MeshSampler, type MeshSamplerOptions } from './sampling/sampler.js';
export { MeshSnmp } from './snmp/adaptation.js';
export { type MeshOptions, meshSupervisor } from './supervisor.js';
export { type ThresholdLevels, thresholdCrossing } from './threshold-rule.js';
