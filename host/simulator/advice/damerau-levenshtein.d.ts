declare module "damerau-levenshtein" {
  export default function distance(left: string, right: string): { steps: number };
}
