// Park and Miller's generator, so that every run writes the same file.
let state = 2024;
export function random() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}

export function poisson(mean) {
  let count = 0;
  const wait = () => -Math.log(random());
  for (let time = wait(); time < mean; time += wait()) count++;
  return count;
}
