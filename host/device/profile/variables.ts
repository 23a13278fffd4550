// What follows from a variable's entry in a profile.

import { Kind, Role } from "../../../assembly/base/profile-format.js";
import type { VariableSpec } from "./schema.js";

const ROLES = new Map(Object.entries(Role).map(([name, role]) => [name.toUpperCase(), role as Role]));
const PCL_ROLES = [Role.FontSource, Role.FontNumber, Role.SymSet];

export interface VariableName {
  modifier?: "LPARM" | "IPARM";
  /** The language or port. */
  owner?: string;
  bare: string;
}

export function splitName(name: string): VariableName {
  const [, modifier, owner, bare] = /^(?:(LPARM|IPARM):(\w+) )?(.*)$/.exec(name) ?? [];
  return { modifier: modifier as VariableName["modifier"], owner, bare: bare ?? name };
}

export function kindOf(spec: VariableSpec): Kind {
  if (spec.choices) return Kind.Enumerated;
  if (spec.maxLength !== undefined) return Kind.Text;
  return (spec.step ?? 1) < 1 ? Kind.Decimal : Kind.Integer;
}

export function roleOf(name: string): Role {
  const { owner, bare } = splitName(name);
  const role = ROLES.get(bare.replace(/^INTRAY\d$/, "INTRAY"));
  if (typeof role !== "number" || role === Role.Count) return Role.None;
  return owner === (PCL_ROLES.includes(role) ? "PCL" : undefined) ? role : Role.None;
}

export function kindOfRole(role: Role): Kind {
  if (role >= Role.HoldKey) return Kind.Text;
  return role >= Role.BitsPerPixel ? Kind.Integer : Kind.Enumerated;
}

/** A number as the module holds it. */
export function scaled(spec: VariableSpec, value: number): number {
  return Math.round(kindOf(spec) === Kind.Decimal ? value * 100 : value);
}
