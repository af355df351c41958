/** The highest alertId. RFC 1224 wraps at 2^32, which an SNMP INTEGER cannot hold. */
export const MAX_ALERT_ID = 2 ** 31 - 1;

/** The alertId of the alert with this serial number. Serial numbers start at 1 and never wrap. */
export function idOf(serial: number): number {
  return ((serial - 1) % MAX_ALERT_ID) + 1;
}

/** The id that comes before another. */
export function previousId(id: number): number {
  return id > 1 ? id - 1 : MAX_ALERT_ID;
}

/** How many alerts later `to` is than `from`; negative if it is earlier. */
export function idDistance(from: number, to: number): number {
  const forward = (to - from + MAX_ALERT_ID) % MAX_ALERT_ID;
  return forward > MAX_ALERT_ID / 2 ? forward - MAX_ALERT_ID : forward;
}
