// CDKTF is archived and has a fork. Everything imports it through this module, so a switch is one edit.
export {
  Annotations,
  App,
  Aspects,
  DataResource,
  DataTerraformRemoteStateHttp,
  DefaultTokenResolver,
  Lazy,
  LocalBackend,
  Manifest,
  ref,
  TerraformElement,
  StringConcat,
  TerraformBackend,
  TerraformDataSource,
  TerraformModule,
  TerraformProvider,
  TerraformResource,
  TerraformStack,
  TerraformVariable,
  Token,
  Tokenization,
} from 'cdktf';
export type {
  IAspect,
  IResolvable,
  ISynthesisSession,
  TerraformMetaArguments,
  TerraformProviderGeneratorMetadata,
  TerraformRemoteState,
} from 'cdktf';
export { addCustomSynthesis } from 'cdktf/lib/synthesize/synthesizer';
