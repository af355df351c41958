// Made by `vakt mib types` from LINKS-MIB.

/** The scalars of LINKS-MIB. */
export type LinksMibScalars = {
  /** The HTTP requests since the node started. */
  linksRequests: number;
};

/** A row of linkTable. */
export type LinkEntry = {
  /** The path of the link, without its slash. */
  linkName: string;
  /** The http or https URL that visitors are sent to. */
  linkTarget?: string;
  /** How often the link has been followed. */
  linkVisits?: number;
  /** Makes and removes links. */
  linkStatus?: 'active' | 'notInService' | 'notReady' | 'createAndGo' | 'createAndWait' | 'destroy';
};

/** The values for the notification linkBroken. */
export type LinkBrokenValues = {
  /** Numbers the fault from its raise to its clear. */
  currentAlarmFaultId: number;
  /** The path of the link, without its slash. */
  linkName: string;
  /** When the alarm was last sent. */
  currentAlarmTime?: Date;
  /** How grave the fault is */
  currentAlarmSeverity?: 'indeterminate' | 'critical' | 'major' | 'minor' | 'warning' | 'clear';
  /** An instance that stands for the thing at fault, or 0.0. */
  currentAlarmObject?: readonly number[];
  /** The http or https URL that visitors are sent to. */
  linkTarget?: string;
};
