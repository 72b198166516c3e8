import { work } from '../../work.js';

export async function GET() {
  return new Response(await work());
}
