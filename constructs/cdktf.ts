// CDKTF is archived and has a fork. Everything imports it through this module, so a switch is one edit.
export {
  Annotations,
  App,
  Aspects,
  DataResource,
  Lazy,
  LocalBackend,
  Manifest,
  TerraformDataSource,
  TerraformProvider,
  TerraformResource,
  TerraformStack,
  Token,
} from 'cdktf';
export type { IAspect, IResolvable, ISynthesisSession, TerraformElement, TerraformMetaArguments } from 'cdktf';
export { addCustomSynthesis } from 'cdktf/lib/synthesize/synthesizer';
