// The IEEE 1284 device ID, by which a host picks a driver.

import { profile } from "../base/profile";
import { Field, Kind } from "../base/profile-format";
import { hasBytes, Span } from "../base/span";
import { firstWord, otherWords } from "../base/words";
import { userDefault } from "../environment/environments";
import { findVariable, getValue } from "../environment/variables";
import { clearMessage, message, put } from "../status/message";
import { printableLanguages } from "./languages";

/** DEVICEID, unless that is empty or missing. Without its length bytes. */
export function composeDeviceId(): Span {
  const variable = findVariable(0, ascii("DEVICEID"));
  if (variable !== null && variable.kind === Kind.Text && hasBytes(getValue(userDefault, variable))) {
    return getValue(userDefault, variable);
  }
  clearMessage();
  put(ascii("MFG:micropjl;MDL:%s;CLS:PRINTER;CMD:PJL"), profile(Field.Model));
  for (let rest = printableLanguages(); hasBytes(rest); rest = otherWords(rest)) put(ascii(",%s"), firstWord(rest));
  put(ascii(";"));
  return message();
}
