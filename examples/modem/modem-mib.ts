// Made by `vakt mib types` from MODEM-MIB.

/** The scalars of MODEM-MIB. */
export type ModemMibScalars = {
  /** Who looks after the pool. */
  modemContact: string;
};

/** A row of modemTable. */
export type ModemEntry = {
  /** The port that it is plugged into. */
  modemPort: number;
  /** Whether it takes calls. */
  modemOnline?: boolean;
  /** The speed that it runs at. */
  modemSpeed?: number;
  /** Adds and removes the modem. */
  modemStatus?:
    | 'active'
    | 'notInService'
    | 'notReady'
    | 'createAndGo'
    | 'createAndWait'
    | 'destroy';
};

/** A row of modemTelnoTable. */
export type ModemTelnoEntry = {
  /** The modem whose number it is. */
  modemTelnoModemPort: number;
  /** The number. */
  modemTelnoPhoneNbr: string;
  /** Who answers it. */
  modemTelnoPhoneName?: string;
  /** Adds and removes the number. */
  modemTelnoStatus?:
    | 'active'
    | 'notInService'
    | 'notReady'
    | 'createAndGo'
    | 'createAndWait'
    | 'destroy';
};
