declare module "pbb:console" {
  export default function init(options: { module_or_path: string }): Promise<unknown>;
}
