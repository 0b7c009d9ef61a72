// AssemblyScript tests a `for` loop's condition at the top. V8 moves constants and other unchanging values out of a
// loop only when its body is sure to run, so it rebuilds every vector constant on each turn of such a loop.
// This rewrites  loop { if (c) { body; again } }  as  if (c) loop { body; again if (c) }.
import binaryen from 'assemblyscript/binaryen';

function rotated(module, expression) {
  const info = binaryen.getExpressionInfo(expression);
  if (info.id === binaryen.BlockId) {
    for (const [k, child] of info.children.entries()) binaryen.Block.setChildAt(expression, k, rotated(module, child));
  } else if (info.id === binaryen.IfId) {
    binaryen.If.setIfTrue(expression, rotated(module, info.ifTrue));
    if (info.ifFalse) binaryen.If.setIfFalse(expression, rotated(module, info.ifFalse));
  } else if (info.id === binaryen.LoopId) {
    binaryen.Loop.setBody(expression, rotated(module, info.body));
    const test = binaryen.getExpressionInfo(info.body);
    if (!info.name.startsWith('for-loop') || test.id !== binaryen.IfId || test.ifFalse) return expression;
    const statements = binaryen.getExpressionInfo(test.ifTrue).children;
    const again = statements && binaryen.getExpressionInfo(statements.at(-1));
    if (again?.id !== binaryen.BreakId || again.name !== info.name || again.condition) return expression;
    const body = [...statements.slice(0, -1), module.br_if(info.name, module.copyExpression(test.condition))];
    return module.if(test.condition, module.loop(info.name, module.block(null, body)));
  }
  return expression;
}

/** A transform for the AssemblyScript compiler. */
export const rotateLoops = {
  afterCompile(module) {
    for (let index = 0; index < module.getNumFunctions(); index++) {
      const func = module.getFunctionByIndex(index);
      const { body } = binaryen.getFunctionInfo(func);
      if (body) binaryen.Function.setBody(func, rotated(module, body));
    }
  },
};
