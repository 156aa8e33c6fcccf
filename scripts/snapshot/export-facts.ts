import ts from 'typescript';
import { isForeign, isOptional, ModuleTypes } from '../generate/type-schemas';
import { type Fact, fact } from './facts';
import { schemaFact } from './schema-facts';

function isOurs(member: ts.Symbol): boolean {
  const declaration = member.valueDeclaration;
  const isHidden =
    declaration && ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  return !isHidden && !isForeign(member) && !/^(prototype$|[_#])/.test(member.name);
}

/** What a module exports: props, constructors, methods, attributes, functions and constants. */
export function exportFacts(file: string): Fact[] {
  const types = new ModuleTypes(file);
  const { checker } = types;

  function parameters(signature?: ts.Signature): Fact[] {
    return (signature?.parameters ?? []).map((parameter, index) => {
      const declaration = parameter.valueDeclaration as ts.ParameterDeclaration;
      const mayBeLeftOut = checker.isOptionalParameter(declaration) || declaration.dotDotDotToken;
      const schema = types.schemaOf(checker.getTypeOfSymbol(parameter));
      return schemaFact(`argument ${index + 1}`, schema, mayBeLeftOut ? 'optional' : 'required');
    });
  }

  function valueFact(name: string, symbol: ts.Symbol): Fact {
    const type = checker.getTypeOfSymbol(symbol);
    const [call] = type.getCallSignatures();
    const result = (title: string, of: ts.Type): Fact => {
      const mayBeAbsent = isOptional(symbol) || checker.getNonNullableType(of) !== of;
      return schemaFact(title, types.schemaOf(of), mayBeAbsent ? 'maybe' : 'always');
    };
    if (!call) return result(name, type);
    const returned = call.getReturnType();
    return fact(`${name}()`, [
      ...parameters(call),
      ...(returned.flags & ts.TypeFlags.Void ? [] : [result('result', returned)]),
    ]);
  }

  function classFact(name: string, symbol: ts.Symbol): Fact {
    const [statics, instance] = [checker.getTypeOfSymbol(symbol), checker.getDeclaredTypeOfSymbol(symbol)];
    const members = (type: ts.Type, prefix: string): Fact[] =>
      type
        .getProperties()
        .filter(isOurs)
        .map((member) => valueFact(prefix + member.name, member));
    const construction = fact('new()', parameters(statics.getConstructSignatures()[0]));
    return fact(name, [construction, ...members(statics, 'static '), ...members(instance, '')]);
  }

  return [...types.symbols].map(([name, symbol]) => {
    if (symbol.flags & ts.SymbolFlags.Class) return classFact(name, symbol);
    return symbol.flags & ts.SymbolFlags.Type
      ? schemaFact(name, types.definitionOf(symbol), 'optional')
      : valueFact(name, symbol);
  });
}
