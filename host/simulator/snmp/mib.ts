// A printer's state as objects of the system group, the Host Resources MIB (RFC 2790) and the Printer MIB (RFC 3805).

import snmp, { type Varbind } from "net-snmp";
import { Activity } from "../../../assembly/abi.js";
import type { Printer } from "../printer.js";

const MIB_2 = "1.3.6.1.2.1";
const { Counter, Integer, OctetString, OID, TimeTicks } = snmp.ObjectType;

/** Bits of hrPrinterDetectedErrorState, counted from the top of its first byte. */
enum ErrorBit {
  LowPaper = 0,
  NoPaper = 1,
  LowToner = 2,
  NoToner = 3,
  DoorOpen = 4,
  Jammed = 5,
  Offline = 6,
  ServiceRequested = 7,
  InputTrayMissing = 8,
  OutputTrayMissing = 9,
  MarkerSupplyMissing = 10,
  OutputFull = 12,
  InputTrayEmpty = 13,
  OverduePreventMaint = 14,
}

/** The status codes that set each bit. */
const ERROR_CODES: [ErrorBit, RegExp][] = [
  [ErrorBit.LowPaper, /^11/],
  [ErrorBit.NoPaper, /^41/],
  [ErrorBit.LowToner, /^(10006|40038)/],
  [ErrorBit.NoToner, /^40600/],
  [ErrorBit.DoorOpen, /^40021/],
  [ErrorBit.Jammed, /^(40022|40093|40119|42|44)/],
  [ErrorBit.ServiceRequested, /^(4005|4006|43|50)/],
  [ErrorBit.InputTrayMissing, /^(12.01|40026|40089)/],
  [ErrorBit.OutputTrayMissing, /^15..2/],
  [ErrorBit.MarkerSupplyMissing, /^(40010|40020)/],
  [ErrorBit.OutputFull, /^(15..1|40019)/],
  [ErrorBit.InputTrayEmpty, /^41/],
  [ErrorBit.OverduePreventMaint, /^35075/],
];

const DEVICE_STATUS = { running: 2, warning: 3, down: 5 };
const PRINTER_STATUS = { other: 1, idle: 3, printing: 4 };
/** Percent. CUPS ignores the toner's error bits, and calls it low from 5 down and empty from 1 down. */
const TONER = { full: 100, low: 5, empty: 0 };

function errorBitsOf({ faults, device }: Printer): ErrorBit[] {
  const codes = [...faults.keys(), device.status.code].map(String);
  const bits = ERROR_CODES.filter(([, pattern]) => codes.some((code) => pattern.test(code))).map(([bit]) => bit);
  return device.status.online ? bits : [...bits, ErrorBit.Offline];
}

function errorState(bits: ErrorBit[]): Buffer {
  const state = Buffer.alloc(2);
  state.writeUInt16BE(bits.reduce((all, bit) => all | (0x8000 >> bit), 0));
  return state;
}

function tonerLevel(bits: ErrorBit[]): number {
  if (bits.includes(ErrorBit.NoToner) || bits.includes(ErrorBit.MarkerSupplyMissing)) return TONER.empty;
  return bits.includes(ErrorBit.LowToner) ? TONER.low : TONER.full;
}

/** In the order of their OIDs. The printer is device 1, with one marker and one supply. */
export function objectsOf(printer: Printer, upTimeMs: number): Varbind[] {
  const { device } = printer;
  const { model, panel } = device.profile;
  const { online, display } = device.status;
  const bits = errorBitsOf(printer);
  const health = bits.length > 0 ? DEVICE_STATUS.warning : DEVICE_STATUS.running;
  const isPrinting = device.is(Activity.Printing) || printer.documents.at(-1)?.state === "receiving";
  const work = isPrinting ? PRINTER_STATUS.printing : PRINTER_STATUS.idle;
  const displayLines = display.match(new RegExp(`.{1,${panel.columns}}`, "gsu")) ?? [];

  type Row = [oid: string, type: number, value: Varbind["value"]];
  const rows: Row[] = [
    ["1.1.0", OctetString, model], // sysDescr
    ["1.2.0", OID, `${MIB_2}.43`], // sysObjectID: the project has no enterprise number
    ["1.3.0", TimeTicks, Math.floor(upTimeMs / 10) % 2 ** 32], // sysUpTime
    ["1.4.0", OctetString, ""], // sysContact
    ["1.5.0", OctetString, model], // sysName
    ["1.6.0", OctetString, ""], // sysLocation
    ["25.3.2.1.1.1", Integer, 1], // hrDeviceIndex
    ["25.3.2.1.2.1", OID, `${MIB_2}.25.3.1.5`], // hrDeviceType: hrDevicePrinter
    ["25.3.2.1.3.1", OctetString, model], // hrDeviceDescr
    ["25.3.2.1.5.1", Integer, online ? health : DEVICE_STATUS.down], // hrDeviceStatus
    ["25.3.5.1.1.1", Integer, online ? work : PRINTER_STATUS.other], // hrPrinterStatus
    ["25.3.5.1.2.1", OctetString, errorState(bits)], // hrPrinterDetectedErrorState
    ["43.5.1.1.2.1", Integer, 1], // prtGeneralCurrentLocalization
    ["43.5.1.1.10.1", Integer, 1], // prtConsoleLocalization
    ["43.5.1.1.11.1", Integer, panel.lines], // prtConsoleNumberOfDisplayLines
    ["43.5.1.1.12.1", Integer, panel.columns], // prtConsoleNumberOfDisplayChars
    ["43.5.1.1.16.1", OctetString, model], // prtGeneralPrinterName
    ["43.7.1.1.2.1.1", OctetString, "en"], // prtLocalizationLanguage
    ["43.7.1.1.3.1.1", OctetString, "US"], // prtLocalizationCountry
    ["43.7.1.1.4.1.1", Integer, 106], // prtLocalizationCharacterSet: UTF-8
    ["43.10.2.1.3.1.1", Integer, 7], // prtMarkerCounterUnit: impressions
    ["43.10.2.1.4.1.1", Counter, device.pageCount >>> 0], // prtMarkerLifeCount
    ["43.11.1.1.2.1.1", Integer, 1], // prtMarkerSuppliesMarkerIndex
    ["43.11.1.1.3.1.1", Integer, 1], // prtMarkerSuppliesColorantIndex
    ["43.11.1.1.4.1.1", Integer, 3], // prtMarkerSuppliesClass: supplyThatIsConsumed
    ["43.11.1.1.5.1.1", Integer, 3], // prtMarkerSuppliesType: toner
    ["43.11.1.1.6.1.1", OctetString, "Black toner"], // prtMarkerSuppliesDescription
    ["43.11.1.1.7.1.1", Integer, 19], // prtMarkerSuppliesSupplyUnit: percent
    ["43.11.1.1.8.1.1", Integer, TONER.full], // prtMarkerSuppliesMaxCapacity
    ["43.11.1.1.9.1.1", Integer, tonerLevel(bits)], // prtMarkerSuppliesLevel
    ["43.12.1.1.2.1.1", Integer, 1], // prtMarkerColorantMarkerIndex
    ["43.12.1.1.3.1.1", Integer, 3], // prtMarkerColorantRole: process
    ["43.12.1.1.4.1.1", OctetString, "black"], // prtMarkerColorantValue
    // prtConsoleDisplayBufferText
    ...Array.from(
      { length: panel.lines },
      (_, line): Row => [`43.16.5.1.2.1.${line + 1}`, OctetString, displayLines[line] ?? ""],
    ),
  ];
  return rows.map(([oid, type, value]) => ({ oid: `${MIB_2}.${oid}`, type, value }));
}
