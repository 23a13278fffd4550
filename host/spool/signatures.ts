// Names data that came with no ENTER, and that the device took for PCL for want of anything better.

export const SAMPLE_BYTES = 512;
export const UNKNOWN_LANGUAGE = "UNKNOWN";

/** Where ENTER has a name for the language, it is that one. */
const SIGNATURES: [RegExp, string][] = [
  [/^JZJZ/, "ZJS"],
  [/^,XQX/, "XQX"],
  [/^OAKT/, "OAKT"],
  [/^(\x1b@)?\0*\x1b\x01@EJL/, "EJL"],
  [/^\x1b@/, "ESCP"],
  [/^RaS2PwgRaster/, "PWG_RASTER"],
  [/^(RaS[t23]|[t23]SaR).{0,64}\0/s, "CUPS_RASTER"],
  [/^UNIRAST\0/, "URF"],
  [/^\xff\xd8\xff/, "JPEG"],
  [/^\x89PNG\r\n/, "PNG"],
  [/^(II\*\0|MM\0\*)/, "TIFF"],
  [/^PK\x03\x04/, "ZIP"],
];

/** Control codes that text does not hold, but for ESC. */
const BINARY = /[\0-\x03\x05\x06\x10-\x19\x1c-\x1f]/g;
/** Its first escape sequence is PCL's, and nothing binary comes before it. */
const PCL = /^[^\x01-\x03\x05\x06\x10-\x19\x1b-\x1f]*\x1b(E|[%&()*][a-z]?[-+.\d]*[@-Za-z])/;
const MAX_BINARY_SHARE = 0.02;

/** The language of data that is plainly neither PCL nor text, from its first `SAMPLE_BYTES`. */
export function foreignLanguageOf(sample: Buffer): string | undefined {
  const text = sample.toString("latin1").replace(/^[\0\r\n]+/, "");
  const named = SIGNATURES.find(([signature]) => signature.test(text))?.[1];
  if (named || PCL.test(text)) return named;
  const binaryBytes = text.replace(/(?<=[\n\f])\0+/g, "").match(BINARY)?.length ?? 0;
  return binaryBytes > Math.max(1, text.length * MAX_BINARY_SHARE) ? UNKNOWN_LANGUAGE : undefined;
}
