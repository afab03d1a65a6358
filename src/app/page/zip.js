// Packing several files into one ZIP archive, without compression.

/** Version 2.0 of the format, names in UTF-8, and the earliest date that it can hold, 1 January 1980. */
const VERSION = 20, UTF8 = 0x800, DATE = 0x21;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** @param {Uint8Array} bytes */
function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) crc = CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8);
  return ~crc;
}

/** @type {(...values: number[]) => number[]} Each value as two bytes, the low one first. */
const shorts = (...values) => values.flatMap(value => [value & 255, (value >>> 8) & 255]);
/** @type {(...values: number[]) => number[]} */
const longs = (...values) => values.flatMap(value => shorts(value, value >>> 16));

/** @type {(files: {name: string, content: string | Uint8Array<ArrayBuffer>}[]) => Blob} */
export function zipOf(files) {
  const encoder = new TextEncoder(), parts = [], directory = [];
  let offset = 0;
  for (const file of files) {
    const name = encoder.encode(file.name), content = typeof file.content === "string" ? encoder.encode(file.content) : file.content;
    const facts = [...shorts(VERSION, UTF8, 0, 0, DATE), ...longs(crc32(content), content.length, content.length), ...shorts(name.length, 0)];
    const header = Uint8Array.from([...longs(0x04034b50), ...facts, ...name]);
    directory.push(...longs(0x02014b50), ...shorts(VERSION), ...facts, ...shorts(0, 0, 0), ...longs(0, offset), ...name);
    parts.push(header, content);
    offset += header.length + content.length;
  }
  const end = [...longs(0x06054b50), ...shorts(0, 0, files.length, files.length), ...longs(directory.length, offset), ...shorts(0)];
  return new Blob([...parts, Uint8Array.from([...directory, ...end])]);
}
