import ts from 'typescript';
import { arrayOf, type JsonSchema, objectOf, ref } from './json-schema';

const COMPILER_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  lib: ['lib.es2023.d.ts'],
  module: ts.ModuleKind.Preserve,
  strict: true,
  resolveJsonModule: true,
  types: [],
};

export function isOptional(property: ts.Symbol): boolean {
  return Boolean(property.flags & ts.SymbolFlags.Optional);
}

/** Whether a dependency or the language declares it. */
export function isForeign({ declarations = [] }: ts.Symbol): boolean {
  return declarations.length > 0 && declarations.every((each) => each.getSourceFile().isDeclarationFile);
}

/** The exports of a TypeScript module, and their types as JSON Schema. Exported types are referred to by name. */
export class ModuleTypes {
  readonly checker: ts.TypeChecker;
  /** By the names under which they are exported. */
  readonly symbols: ReadonlyMap<string, ts.Symbol>;
  private readonly names: ReadonlyMap<ts.Type, string>;

  constructor(file: string) {
    const program = ts.createProgram([file], COMPILER_OPTIONS);
    const checker = (this.checker = program.getTypeChecker());
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    if (!module) throw new Error(`${file} is not a module`);
    const resolve = (symbol: ts.Symbol): ts.Symbol =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    this.symbols = new Map(checker.getExportsOfModule(module).map((each) => [each.name, resolve(each)]));
    const types = [...this.symbols].filter(([, { flags }]) => flags & ts.SymbolFlags.Type);
    this.names = new Map(types.map(([name, symbol]) => [checker.getDeclaredTypeOfSymbol(symbol), name]));
  }

  definitionOf(symbol: ts.Symbol): JsonSchema {
    const type = this.checker.getDeclaredTypeOfSymbol(symbol);
    return this.described(symbol, this.schemaOf(type, type));
  }

  /** `defined` is spelt out even though it has a name. */
  schemaOf(type: ts.Type, defined?: ts.Type): JsonSchema {
    const members = (type.isUnion() ? type.types : [type]).filter(({ flags }) => !(flags & ts.TypeFlags.Undefined));
    // The compiler orders a union by when it first met each member.
    const words = members.flatMap((each) => (each.isStringLiteral() ? [each.value] : [])).sort();
    const others = members.filter((each) => !each.isStringLiteral()).map((each) => this.memberSchema(each, defined));
    const all = [...(words.length > 0 ? [{ type: 'string', enum: words }] : []), ...others];
    const anyOf = [...new Map(all.map((schema) => [JSON.stringify(schema), schema])).values()];
    return anyOf.length > 1 ? { anyOf } : (anyOf[0] ?? {});
  }

  private memberSchema(type: ts.Type, defined?: ts.Type): JsonSchema {
    const { checker } = this;
    const name = this.names.get(type);
    if (name && type !== defined) return ref(name);
    if (type.flags & (ts.TypeFlags.Unknown | ts.TypeFlags.Any)) return {};
    if (type.flags & ts.TypeFlags.Null) return { type: 'null' };
    if (type.flags & ts.TypeFlags.StringLike) return { type: 'string' };
    if (type.flags & ts.TypeFlags.NumberLike) return { type: 'number' };
    if (type.flags & ts.TypeFlags.BooleanLike) return { type: 'boolean' };
    if (checker.isArrayLikeType(type))
      return arrayOf(this.schemaOf(type.getNumberIndexType() ?? checker.getUnknownType()));
    const symbol = type.getSymbol();
    const isOpaque =
      symbol &&
      (symbol.flags & ts.SymbolFlags.Class ||
        (type.isClassOrInterface() && isForeign(symbol)) ||
        /^Readonly(Map|Set)$/.test(symbol.name));
    const isPlain =
      type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) && type.getCallSignatures().length === 0;
    if (isOpaque || !isPlain) return ref(checker.typeToString(type));
    const values = type.getStringIndexType();
    return values ? { type: 'object', additionalProperties: this.schemaOf(values) } : this.objectSchema(type);
  }

  private objectSchema(type: ts.Type): JsonSchema {
    const properties = type.getProperties();
    const schemaOf = (property: ts.Symbol): JsonSchema =>
      this.described(property, this.schemaOf(this.checker.getTypeOfSymbol(property)));
    return objectOf(
      Object.fromEntries(properties.map((each) => [each.name, schemaOf(each)])),
      properties.filter((each) => !isOptional(each)).map(({ name }) => name),
    );
  }

  private described(symbol: ts.Symbol, schema: JsonSchema): JsonSchema {
    const description = ts.displayPartsToString(symbol.getDocumentationComment(this.checker));
    return description ? { ...schema, description } : schema;
  }
}
