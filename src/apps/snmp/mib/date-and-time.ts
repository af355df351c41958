/** A time as a DateAndTime (RFC 2579), in UTC. */
export function encodeDateAndTime(date: Date): Buffer {
  const year = date.getUTCFullYear();
  const day = [year >> 8, year & 0xff, date.getUTCMonth() + 1, date.getUTCDate()];
  const time = [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()];
  return Buffer.from([...day, ...time, Math.floor(date.getUTCMilliseconds() / 100), 0x2b, 0, 0]);
}

/** The time in a DateAndTime, taken as UTC if it has no zone. Undefined if it is no time. */
export function decodeDateAndTime(bytes: Buffer): Date | undefined {
  if (bytes.length !== 8 && bytes.length !== 11) return undefined;
  const [month = 0, day = 0, hour = 0, minute = 0, second = 0, tenths = 0] = bytes.subarray(2);
  const [sign = 0x2b, zoneHours = 0, zoneMinutes = 0] = bytes.subarray(8);
  const date = new Date(0);
  date.setUTCFullYear(bytes.readUInt16BE(0), month - 1, day);
  const isDay = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  const isTime = hour < 24 && minute < 60 && second <= 60 && tenths < 10;
  const isZone = (sign === 0x2b || sign === 0x2d) && zoneHours <= 14 && zoneMinutes < 60;
  if (!isDay || !isTime || !isZone) return undefined;
  const offset = (sign === 0x2b ? 1 : -1) * (zoneHours * 60 + zoneMinutes);
  date.setUTCHours(hour, minute - offset, second, tenths * 100);
  return date;
}
