// AssemblyScript's strings are UTF-16 objects. This transform turns `ascii("ECHO")` into a span of static bytes and
// `char("\n")` or `packed("EOF")` into a constant, so that the source can spell text as text.

import {
  CallExpression,
  EnumDeclaration,
  type Expression,
  type ExpressionStatement,
  Node,
  Parser,
  type Source,
  type Statement,
  VariableStatement,
} from "assemblyscript";
import { Transform } from "assemblyscript/transform";
import { splitCondition } from "./conditions.js";

/** The compiler's `CommonFlags.Const`, which exists in its declarations only. */
const CONST_FLAG = 8;

function literalArgument(node: Node, functionName: string): string | undefined {
  if (!(node instanceof CallExpression) || node.expression.range.toString() !== functionName) return undefined;
  const value = (node.args[0] as { value?: unknown } | undefined)?.value;
  if (typeof value !== "string") throw new Error(`${functionName}() takes a string literal: ${node.range.toString()}`);
  return value;
}

function replaceNodes(parent: object, replacement: (node: Node) => Node | undefined): void {
  const fields = parent as Record<string, unknown>;
  for (const [key, child] of Object.entries(fields)) {
    if (!(child instanceof Node || Array.isArray(child))) continue;
    const replaced = child instanceof Node ? replacement(child) : undefined;
    if (replaced) fields[key] = replaced;
    else replaceNodes(child, replacement);
  }
}

/** The same, from the inside out. */
function rewriteNodes(parent: object, replacement: (node: Node) => Node | undefined): void {
  replaceNodes(parent, (node) => {
    rewriteNodes(node, replacement);
    return replacement(node) ?? node;
  });
}

function parseStatement(code: string, source: Source): Statement {
  const parser = new Parser();
  parser.parseFile(code, source.normalizedPath, false);
  return (parser.sources[0] as Source).statements[0] as Statement;
}

/** The longest texts go first, so that shorter ones can be found inside them. */
function poolTexts(sources: Source[]): string {
  const texts: string[] = [];
  replaceNodes(sources, (node) => {
    const text = literalArgument(node, "ascii");
    if (text !== undefined) texts.push(text);
    return undefined;
  });
  texts.sort((left, right) => right.length - left.length);
  return texts.reduce((pool, text) => (pool.includes(text) ? pool : pool + text), "");
}

function pack(word: string): number {
  return [...Buffer.from(word, "latin1")].reduce((packed, byte) => ((packed << 7) | (packed >>> 25)) ^ byte, 0);
}

function replaceLiterals(sources: [Source, ...Source[]], poolName: string): void {
  const pool = poolTexts(sources);
  const [home] = sources;
  const expression = (code: string): Expression => (parseStatement(code, home) as ExpressionStatement).expression;
  replaceNodes(sources, (node) => {
    const character = literalArgument(node, "char");
    if (character !== undefined) return expression(`${character.charCodeAt(0)}`);
    const word = literalArgument(node, "packed");
    if (word !== undefined) return expression(`(${pack(word)})`);
    const text = literalArgument(node, "ascii");
    return text === undefined ? undefined : expression(`(${poolName} + ${(text.length << 16) + pool.indexOf(text)})`);
  });
  if (pool === "") return;
  const bytes = [...Buffer.from(pool, "latin1")].join(",");
  const declaration = `@global @lazy @inline const ${poolName}: i32 = i32(memory.data<u8>([${bytes}], 1));`;
  home.statements.unshift(parseStatement(declaration, home));
}

/** The compiler folds only what is marked `@inline` or `const enum`, which linters do not accept. */
function foldConstants(source: Source): void {
  for (const statement of source.statements) {
    if (statement instanceof EnumDeclaration) statement.set(CONST_FLAG);
    if (!(statement instanceof VariableStatement)) continue;
    const { range } = statement;
    for (const declaration of statement.declarations) {
      if (!/^[A-Z][A-Z_\d]*$/.test(declaration.name.text)) continue;
      declaration.decorators = ["inline", "lazy"].map((name) =>
        Node.createDecorator(Node.createIdentifierExpression(name, range), null, range),
      );
    }
  }
}

/** What a build can leave out keeps its text apart, so that the text is left out with it. */
function poolNameOf(source: Source): string {
  const isOptional = /\/(filesystem\/|pages\/|postscript-end|power-save|translation)/.test(source.normalizedPath);
  return isOptional ? "__optionalText" : "__text";
}

export default class AsciiTransform extends Transform {
  afterParse(parser: Parser): void {
    const sources = (parser.sources as Source[]).filter((source) => !source.isLibrary);
    for (const name of new Set(sources.map(poolNameOf))) {
      replaceLiterals(sources.filter((source) => poolNameOf(source) === name) as [Source, ...Source[]], name);
    }
    for (const source of sources) foldConstants(source);
    rewriteNodes(sources, splitCondition);
  }
}
