/** The bundler turns a `.proto` file into its parsed form, so the provider does not parse it at every start. */
declare module '*.proto' {
  const descriptor: import('protobufjs').INamespace;
  export default descriptor;
}
