/** `printerBaud` and `PrinterBaud` both become `PRINTER_BAUD`. */
export function constantName(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, "$1_$2").toUpperCase();
}
