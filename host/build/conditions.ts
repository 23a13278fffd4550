// The compiler turns `a && b` into a value and then tests it. Where it is only a condition, tests in a row say the
// same in fewer bytes, and with fewer steps for an interpreter.

import {
  BinaryExpression,
  BreakStatement,
  ContinueStatement,
  type Expression,
  IfStatement,
  Node,
  ReturnStatement,
  type Statement,
} from "assemblyscript";

function operandsOf(condition: Expression, operator: "&&" | "||"): [Expression, Expression] | undefined {
  if (!(condition instanceof BinaryExpression)) return undefined;
  const { left, right, range } = condition;
  return range.source.text.slice(left.range.end, right.range.start).includes(operator) ? [left, right] : undefined;
}

/** So small that a second copy costs less than the value of `||`. */
function isJump(statement: Statement): boolean {
  if (statement instanceof ReturnStatement) return statement.value === null;
  return statement instanceof BreakStatement || statement instanceof ContinueStatement;
}

function testsOf(condition: Expression, body: Statement): Statement {
  const both = operandsOf(condition, "&&");
  if (both) return testsOf(both[0], testsOf(both[1], body));
  const either = isJump(body) ? operandsOf(condition, "||") : undefined;
  if (!either) return Node.createIfStatement(condition, body, null, condition.range);
  return Node.createBlockStatement(
    either.map((operand) => testsOf(operand, body)),
    condition.range,
  );
}

/** Undefined for any node but an `if` that has no `else`. */
export function splitCondition(node: Node): Statement | undefined {
  return node instanceof IfStatement && node.ifFalse === null ? testsOf(node.condition, node.ifTrue) : undefined;
}
